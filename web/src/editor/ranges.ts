// From the report's lines and columns to positions in the editor.

import type { Text } from "@codemirror/state";
import type { Location } from "../generated/compiler";

export interface Span {
  from: number;
  to: number;
}

/** The report counts Unicode characters, and the editor UTF-16 units. */
function position(doc: Text, lineNumber: number, column: number): number {
  const line = doc.line(Math.max(1, Math.min(doc.lines, lineNumber)));
  let units = 0;
  for (let seen = 1; seen < column && units < line.length; seen++) {
    units += (line.text.codePointAt(units) ?? 0) > 0xffff ? 2 : 1;
  }
  return line.from + units;
}

export function spanOf(doc: Text, location: Location): Span {
  const from = position(doc, location.line, location.column);
  return { from, to: Math.max(from, position(doc, location.end_line, location.end_column)) };
}
