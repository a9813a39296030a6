// The lines of one listing, marked against those of the listing before it.

import { diffArrays } from "diff";
import type { CodeLine } from "../generated/compiler";

/** Listings that differ in more lines than this are shown as replaced whole: a finer answer would take too long. */
const MAX_EDITS = 4000;

export interface MarkedLine extends CodeLine {
  change?: "added" | "removed";
}

export function diffListings(before: CodeLine[], after: CodeLine[]): MarkedLine[] {
  const mark = (lines: CodeLine[], change: MarkedLine["change"]) => lines.map((line) => ({ ...line, change }));
  const parts = diffArrays(before, after, { comparator: (a, b) => a.text === b.text, maxEditLength: MAX_EDITS });
  if (!parts) return [...mark(before, "removed"), ...mark(after, "added")];
  return parts.flatMap(({ value, added, removed }) => mark(value, added ? "added" : removed ? "removed" : undefined));
}
