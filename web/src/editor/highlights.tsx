// Lights up parts of the source: the chain of causes behind the fact at the cursor, and what a view points at.

import { type EditorState, type Extension, StateEffect, StateField } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView } from "@codemirror/view";
import type { Location } from "../generated/compiler";
import { locationKey } from "./facts";
import { Inlay, presentSpan, type Subject, showReport, subjectAt } from "./marks";

export const dismissSubject = StateEffect.define<null>();

/** What the user clicked or moved the cursor to. Typing past it does not select it. */
export const selectedSubject = StateField.define<Subject | null>({
  create: () => null,
  update(subject, transaction) {
    const { docChanged, effects, startState, newSelection } = transaction;
    if (docChanged || effects.some((effect) => effect.is(showReport) || effect.is(dismissSubject))) return null;
    if (!transaction.isUserEvent("select")) return subject;
    return newSelection.main.empty ? subjectAt(startState, newSelection.main.head) : null;
  },
});

function markCauses(state: EditorState): DecorationSet {
  const causes = state.field(selectedSubject)?.fact?.causes() ?? [];
  const seen = new Set<string>();
  const ranges = causes.flatMap((cause, at) => {
    const { from, to } = presentSpan(state, cause);
    if (from === to) return [];
    const widget = new Inlay(`cause ${at}`, () => <span class="link-number">{at + 1}</span>);
    const number = Decoration.widget({ widget, side: 1 }).range(from);
    if (seen.has(locationKey(cause))) return [number];
    seen.add(locationKey(cause));
    return [number, Decoration.mark({ class: "cause" }).range(from, to)];
  });
  return Decoration.set(ranges, true);
}

export const pointAt = StateEffect.define<readonly Location[]>();

const pointedLine = Decoration.line({ class: "pointed" });

const pointed = StateField.define<readonly Location[]>({
  create: () => [],
  update: (locations, { effects }) => effects.find((effect) => effect.is(pointAt))?.value ?? locations,
});

function markPointed(state: EditorState): DecorationSet {
  const starts = state.field(pointed).map((location) => state.doc.lineAt(presentSpan(state, location).from).from);
  return Decoration.set(
    [...new Set(starts)].map((start) => pointedLine.range(start)),
    true,
  );
}

export const highlights: Extension = [
  selectedSubject,
  pointed,
  EditorView.decorations.compute([selectedSubject], markCauses),
  EditorView.decorations.compute([pointed, "doc"], markPointed),
];
