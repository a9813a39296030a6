// Draws the dependence that keeps a loop scalar: both of its ends, and an arrow from the first to the second.

import type { Range, Text } from "@codemirror/state";
import { Decoration, type EditorView, type LayerMarker, layer } from "@codemirror/view";
import { render } from "preact";
import type { Dependence } from "../generated/compiler";
import { counted } from "../ui/words";
import { type Span, spanOf } from "./ranges";

/** How far below the lower end the arrow passes, in the room that its line leaves for it. */
const DIP = 13;

interface Point {
  x: number;
  y: number;
}

export function markDependence(doc: Text, dependence: Dependence): Range<Decoration>[] {
  const ends = [spanOf(doc, dependence.from), spanOf(doc, dependence.to)].filter(({ from, to }) => from < to);
  const lowest = doc.lineAt(Math.max(0, ...ends.map(({ to }) => to)));
  return [
    ...ends.map(({ from, to }) => Decoration.mark({ class: "dependence" }).range(from, to)),
    ...(ends.length === 2 ? [Decoration.line({ class: "above-arrow" }).range(lowest.from)] : []),
  ];
}

class Arrow implements LayerMarker {
  private readonly path: string;

  constructor(
    private readonly start: Point,
    private readonly end: Point,
    private readonly label: string,
  ) {
    this.path = `M${start.x} ${start.y}V${this.level}H${end.x}V${end.y + 1}m-3.5 5l3.5 -5l3.5 5`;
  }

  private get level() {
    return Math.max(this.start.y, this.end.y) + DIP;
  }

  eq(other: Arrow) {
    return this.path === other.path && this.label === other.label;
  }

  draw() {
    const element = document.createElement("div");
    render(
      <svg class="dependence-arrow" aria-hidden="true">
        <path d={this.path} />
        <text x={Math.max(this.start.x, this.end.x) + 8} y={this.level + 2}>
          {this.label}
        </text>
      </svg>,
      element,
    );
    return element;
  }
}

/** The point under a span, `share` of the way along its first row, in the layer's coordinates. */
function under(view: EditorView, { from, to }: Span, share: number): Point | null {
  const [first, last] = [view.coordsAtPos(from, 1), view.coordsAtPos(from + Math.min(to - from, 4), -1)];
  if (!first || !last || from === to) return null;
  const { left, top } = view.scrollDOM.getBoundingClientRect();
  return {
    x: first.left + share * Math.max(8, last.right - first.left) - left + view.scrollDOM.scrollLeft,
    y: first.bottom + 1 - top + view.scrollDOM.scrollTop,
  };
}

/** `find` gives the dependence to draw, with its ends in the present text. */
export function dependenceArrow(find: (view: EditorView) => { ends: [Span, Span]; distance: number | null } | null) {
  return layer({
    above: true,
    update: (update) => update.transactions.length > 0 || update.geometryChanged || update.viewportChanged,
    markers(view) {
      const found = find(view);
      const [start, end] = found ? [under(view, found.ends[0], 0.2), under(view, found.ends[1], 0.8)] : [];
      if (!found || !start || !end) return [];
      const label = found.distance === null ? "in a later iteration" : `${counted(found.distance, "iteration")} later`;
      return [new Arrow(start, end, label)];
    },
  });
}
