// What comes out: the IR after each pass, assembly, and the files to take home.

import { generator } from "../../compiler/client";
import type { MarkedLine } from "../../compiler/diff";
import type { Emit, Request } from "../../generated/compiler";
import { assemblyFromLlvm } from "../../service/client";
import type { State } from "../../state/link";
import { reportFailure } from "../../state/notice";
import { session, update } from "../../state/session";
import { classes, Empty, IconButton, Prose, Segments, Select } from "../../ui/controls";
import { download } from "../../ui/download";
import { Icon } from "../../ui/icon";
import { useJob } from "../../ui/use-job";
import { sentence } from "../../ui/words";
import type { ProgramProps } from "../view";
import { Listing } from "./listing";

interface Code {
  lines: MarkedLine[];
  /** For the IR: all the passes, and which one this is. */
  names?: string[];
  index?: number;
}

interface Output {
  title: string;
  about: string;
  file: string;
  load: (request: Request, signal: AbortSignal, pass: number | null) => Promise<Code>;
}

function listingOf(emit: Emit, backend: Request["backend"] = "cranelift"): Output["load"] {
  return async (request, signal) => ({
    lines: await generator.run((api) => api.listing({ ...request, backend }, emit), signal),
  });
}

const PASSES: Output = {
  title: "Passes",
  about: "",
  file: "kernel.lw",
  load: (request, signal, pass) => generator.run((api) => api.pass(request, pass), signal),
};

const NATIVE_OUTPUTS: Record<State["output"], Output> = {
  passes: PASSES,
  clif: { title: "Cranelift IR", about: "What Cranelift is given.", file: "kernel.clif", load: listingOf("clif") },
  assembly: {
    title: "Cranelift assembly",
    about: "Made in your browser. Cranelift has only 128-bit registers, so it has a plan of its own.",
    file: "kernel-cranelift.s",
    load: listingOf("asm"),
  },
  llvm: { title: "LLVM IR", about: "What clang is given.", file: "kernel.ll", load: listingOf("llvm", "llvm") },
  "llvm-assembly": {
    title: "LLVM assembly",
    about: "Made by clang on the server, at the target's full width.",
    file: "kernel.s",
    load: async (request, signal) => {
      const assembly = await assemblyFromLlvm(request, signal);
      return { lines: assembly.split("\n").map((text) => ({ text, location: null })) };
    },
  },
  c: {
    title: "Portable C",
    about: "One file with the vector extensions of GCC and Clang, which builds without Lanewise.",
    file: "kernel-vector.c",
    load: listingOf("c", "llvm"),
  },
};

const WASM_OUTPUTS = {
  passes: PASSES,
  assembly: { title: "WebAssembly text", about: "Made in your browser.", file: "kernel.wat", load: listingOf("wat") },
} satisfies Partial<typeof NATIVE_OUTPUTS>;

export function CodeView({ request }: ProgramProps) {
  const isWasm = request.target === "wasm-simd128";
  const outputs: Partial<typeof NATIVE_OUTPUTS> & { assembly: Output } = isWasm ? WASM_OUTPUTS : NATIVE_OUTPUTS;
  const chosen = session.output.value in outputs ? session.output.value : "assembly";
  const output = outputs[chosen] ?? outputs.assembly;
  const pass = session.pass.value;
  const { value, error, busy } = useJob(
    async (signal) => ({ ...(await output.load(request, signal, pass)), output }),
    [request, output, pass],
  );
  const code = value?.output === output ? value : undefined;

  const saveListing = () => {
    const kept = code?.lines.filter(({ change }) => change !== "removed") ?? [];
    download(output.file, kept.map(({ text }) => `${text}\n`).join(""));
  };
  const saveFile = (name: string, emit: Emit) =>
    generator
      .run((api) => api.emit({ ...request, backend: "cranelift" }, emit))
      .then((bytes) => download(name, bytes), reportFailure);

  return (
    <div class={classes("code-view", busy && "busy")}>
      <div class="code-bar">
        <Segments
          label="Output"
          value={chosen}
          options={Object.entries(outputs).map(([name, { title }]) => [name as State["output"], title] as const)}
          onChange={(output) => update({ output })}
        />
        {code?.names ? <PassPicker {...code} /> : <p>{output.about}</p>}
      </div>
      {code && <Listing lines={code.lines} subject={`${chosen} ${code.index}`} />}
      {!code && (
        <Empty title={busy ? "Generating code…" : "This output is not available"}>
          <span>{!busy && <Prose text={sentence(error ?? "")} />}</span>
        </Empty>
      )}
      <div class="downloads">
        <Download name={output.file} onClick={code && saveListing} />
        {isWasm ? (
          <Download name="kernel.wasm" onClick={() => saveFile("kernel.wasm", "wasm")} />
        ) : (
          <Download name="kernel.o" onClick={() => saveFile("kernel.o", "obj")} />
        )}
        <Download name="kernel.h" onClick={() => saveFile("kernel.h", "header")} />
      </div>
    </div>
  );
}

function Download({ name, onClick }: { name: string; onClick: (() => void) | undefined }) {
  return (
    <button type="button" class="quiet" aria-label={`Download ${name}`} disabled={!onClick} onClick={onClick}>
      <Icon name="download" />
      {name}
    </button>
  );
}

function PassPicker({ names = [], index = 0, lines }: Code) {
  const pick = (pass: number) => update({ pass: Math.max(0, Math.min(names.length - 1, pass)) });
  const count = (change: MarkedLine["change"]) => lines.filter((line) => line.change === change).length;
  return (
    <div class="pass-picker">
      <Select
        label="After"
        value={index}
        options={names.map((name, at) => [at, `${at + 1}. ${name}`] as const)}
        onChange={pick}
      />
      <IconButton icon="previous" label="Previous pass" onClick={() => pick(index - 1)} />
      <IconButton icon="next" label="Next pass" onClick={() => pick(index + 1)} />
      {index > 0 && (
        <p>
          {count("added")} lines added and {count("removed")} removed
        </p>
      )}
    </div>
  );
}
