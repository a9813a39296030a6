// Draws the report on the source. The marks follow their text through edits until a new report replaces them.

import {
  type ChangeDesc,
  ChangeSet,
  type EditorState,
  type Range,
  StateEffect,
  StateField,
  type Text,
} from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, WidgetType } from "@codemirror/view";
import { type ComponentChild, render } from "preact";
import type { Dependence, Location, Region, Report } from "../generated/compiler";
import { selectRegion } from "../state/session";
import { classes, Prose } from "../ui/controls";
import { Icon } from "../ui/icon";
import { Badge, type Fact, factsToMark, verdict } from "./facts";
import { type Span, spanOf } from "./ranges";

/** A piece of the page within the text. Widgets with equal keys look alike, so the editor can keep the old one. */
export class Inlay extends WidgetType {
  constructor(
    private readonly key: string,
    private readonly draw: () => ComponentChild,
    private readonly tag: "span" | "div" = "span",
  ) {
    super();
  }

  override eq(other: Inlay) {
    return this.key === other.key;
  }

  override toDOM() {
    const element = document.createElement(this.tag);
    render(this.draw(), element);
    return element;
  }

  override ignoreEvent() {
    return this.tag === "div";
  }
}

function markFact(doc: Text, fact: Fact): Range<Decoration>[] {
  const { from, to } = spanOf(doc, fact.location);
  if (from === to) return [];
  const attributes = { "data-fact": fact.title.replaceAll("`", "") };
  const badge = new Inlay(`${fact.tone} ${fact.icon} ${fact.label}`, () => <Badge {...fact} />);
  return [
    Decoration.mark({ class: `fact ${fact.kind} ${fact.tone}`, attributes, fact }).range(from, to),
    Decoration.widget({ widget: badge, side: -1 }).range(to),
  ];
}

function markRegion(doc: Text, region: Region, index: number, isShown: boolean): Range<Decoration> {
  const line = doc.lineAt(spanOf(doc, region).from);
  const indent = /^\s*/.exec(line.text)?.[0] ?? "";
  const text = verdict(region);
  const [look, icon] = region.vectorized
    ? (["vectorized", "check"] as const)
    : region.marked
      ? (["refused", "cross"] as const)
      : (["scalar", "dash"] as const);
  const draw = () => (
    <div class={classes("verdict", look, isShown && "shown")}>
      <span class="indent">{indent}</span>
      <button type="button" tabIndex={-1} title={text.replaceAll("`", "")} onClick={() => selectRegion(index)}>
        <Icon name={icon} />
        <span>
          <Prose text={text} />
        </span>
      </button>
    </div>
  );
  const widget = new Inlay([index, isShown, look, indent, text].join(), draw, "div");
  return Decoration.widget({ widget, block: true, side: -1 }).range(line.from);
}

/** Marks both ends of the dependence that keeps a loop scalar. */
function markDependence(doc: Text, dependence: Dependence): Range<Decoration>[] {
  const { distance } = dependence;
  const later = distance === null ? "a later iteration" : `${distance} iteration${distance === 1 ? "" : "s"} later`;
  const ends = [
    [dependence.from, "first"],
    [dependence.to, later],
  ] as const;
  return ends.flatMap(([location, label]) => {
    const { from, to } = spanOf(doc, location);
    if (from === to) return [];
    const widget = new Inlay(label, () => <Badge tone="divergent" label={label} />);
    return [
      Decoration.mark({ class: "dependence" }).range(from, to),
      Decoration.widget({ widget, side: -1 }).range(to),
    ];
  });
}

interface Marks {
  /** The text that the report is about. */
  doc: Text;
  /** The edits since then. */
  changes: ChangeDesc;
  decorations: DecorationSet;
}

/** The report must be about the editor's present text. */
export const showReport = StateEffect.define<{ report: Report; shown: number }>();

export const marks = StateField.define<Marks>({
  create: ({ doc }) => ({ doc, changes: ChangeSet.empty(doc.length), decorations: Decoration.none }),
  update(old, { effects, changes, docChanged, newDoc: doc }) {
    for (const effect of effects) {
      if (!effect.is(showReport)) continue;
      const { report, shown } = effect.value;
      const dependence = report.regions[shown]?.dependence;
      const ranges = [
        ...factsToMark(report, shown).flatMap((fact) => markFact(doc, fact)),
        ...report.regions.map((region, index) => markRegion(doc, region, index, index === shown)),
        ...(dependence ? markDependence(doc, dependence) : []),
      ];
      return { doc, changes: ChangeSet.empty(doc.length), decorations: Decoration.set(ranges, true) };
    }
    if (!docChanged) return old;
    return { doc: old.doc, changes: old.changes.composeDesc(changes), decorations: old.decorations.map(changes) };
  },
  provide: (field) => EditorView.decorations.from(field, ({ decorations }) => decorations),
});

/** Where a location of the marked report lies in the present text. */
export function presentSpan(state: EditorState, location: Location): Span {
  const { doc, changes } = state.field(marks);
  const span = spanOf(doc, location);
  const from = changes.mapPos(span.from, 1);
  return { from, to: Math.max(from, changes.mapPos(span.to, -1)) };
}

/** The innermost fact at a position. */
export function factAt(state: EditorState, position: number): (Span & { fact: Fact }) | null {
  let innermost: (Span & { fact: Fact }) | null = null;
  state.field(marks).decorations.between(position, position, (from, to, { spec }) => {
    if (spec.fact && (!innermost || to - from < innermost.to - innermost.from))
      innermost = { from, to, fact: spec.fact };
  });
  return innermost;
}
