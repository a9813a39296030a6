// Indents the rest of a wrapped line further than its start, so that the code keeps its shape on a narrow screen.

import { Decoration, EditorView } from "@codemirror/view";

const HANG_COLUMNS = 3;
const MOST_COLUMNS = 24;

export const hangingIndent = EditorView.decorations.of(({ state, viewport }) => {
  const lines = [];
  for (let start = viewport.from; start <= viewport.to; start = state.doc.lineAt(start).to + 1) {
    const { from, text } = state.doc.lineAt(start);
    // Tab stops would move with the indent.
    if (text.includes("\t")) continue;
    const columns = Math.min(MOST_COLUMNS, Math.max(0, text.search(/\S/)));
    lines.push(Decoration.line({ attributes: { style: `--hang: ${columns + HANG_COLUMNS}ch` } }).range(from));
  }
  return Decoration.set(lines);
});
