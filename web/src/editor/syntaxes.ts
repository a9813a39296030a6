// The source languages, as the editor knows them.

import { cpp } from "@codemirror/lang-cpp";
import { StreamLanguage } from "@codemirror/language";
import { haskell } from "@codemirror/legacy-modes/mode/haskell";
import { simpleMode } from "@codemirror/legacy-modes/mode/simple-mode";
import type { Extension } from "@codemirror/state";
import type { Language } from "../generated/compiler";

const ir = simpleMode({
  start: [
    { regex: /;.*/, token: "comment" },
    { regex: /"(?:[^"\\]|\\.)*"/, token: "string" },
    { regex: /[%@][\w.]+/, token: "variable" },
    { regex: /[\w.]+:/, token: "meta" },
    { regex: /[a-z][\w.]*/, token: "keyword" },
  ],
});

export const SYNTAXES: Record<Language, { name: string; highlighting: Extension }> = {
  c: { name: "C", highlighting: cpp() },
  haskell: { name: "Haskell", highlighting: StreamLanguage.define(haskell) },
  lw: { name: "IR", highlighting: StreamLanguage.define(ir) },
};
