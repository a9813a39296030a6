// Draws the report on the source. The marks follow their text through edits until a new report replaces them.

import { isolateHistory } from "@codemirror/commands";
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
import type { Dependence, Fix, Location, Region, Report, VariableLength } from "../generated/compiler";
import { selectRegion } from "../state/session";
import { classes, Prose } from "../ui/controls";
import { Icon } from "../ui/icon";
import { dependenceArrow, markDependence } from "./dependence";
import { Badge, type Fact, factsToMark, verdict } from "./facts";
import { type Span, spanOf } from "./ranges";

/** A piece of the page within the text. Widgets with equal keys look alike, so the editor can keep the old one. */
export class Inlay extends WidgetType {
  constructor(
    private readonly key: string,
    private readonly draw: (view: EditorView) => ComponentChild,
    private readonly tag: "span" | "div" = "span",
  ) {
    super();
  }

  override eq(other: Inlay) {
    return this.key === other.key;
  }

  override toDOM(view: EditorView) {
    const element = document.createElement(this.tag);
    render(this.draw(view), element);
    return element;
  }

  override ignoreEvent() {
    return this.tag === "div";
  }
}

function plain(prose: string): string {
  return prose.replaceAll("`", "");
}

/** Makes an edit that the marked report offers, as one step that can be undone. */
export function applyFix(view: EditorView, fix: Fix) {
  const { from } = presentSpan(view.state, fix);
  view.dispatch({
    changes: { from, insert: fix.text },
    selection: { anchor: from },
    scrollIntoView: true,
    annotations: isolateHistory.of("full"),
  });
  view.focus();
}

function markFact(doc: Text, fact: Fact): Range<Decoration>[] {
  const { from, to } = spanOf(doc, fact.location);
  if (from === to) return [];
  const attributes = { "data-fact": plain(fact.title) };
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
  const { fix } = region;
  const draw = (view: EditorView) => (
    <div class={classes("verdict", look, isShown && "shown")}>
      <span class="indent">{indent}</span>
      <button type="button" tabIndex={-1} title={plain(text)} onClick={() => selectRegion(index)}>
        <Icon name={icon} />
        <span>
          <Prose text={text} />
        </span>
      </button>
      {fix && (
        <button type="button" class="fix" tabIndex={-1} title={plain(fix.title)} onClick={() => applyFix(view, fix)}>
          {fix.text.includes("#pragma") ? "Add pragma" : `Add ${fix.text.trim()}`}
        </button>
      )}
    </div>
  );
  const widget = new Inlay(JSON.stringify([index, isShown, look, indent, text, fix]), draw, "div");
  return Decoration.widget({ widget, block: true, side: -1 }).range(line.from);
}

interface Marks {
  /** The text that the report is about. */
  doc: Text;
  /** The edits since then. */
  changes: ChangeDesc;
  decorations: DecorationSet;
  report?: Report;
  dependence?: Dependence | null;
}

/** The report must be about the editor's present text. */
export const showReport = StateEffect.define<{ report: Report; shown: number }>();

const arrow = dependenceArrow(({ state }) => {
  const { dependence } = state.field(marks);
  if (!dependence) return null;
  const { from, to, distance } = dependence;
  return { ends: [presentSpan(state, from), presentSpan(state, to)], distance };
});

export const marks: StateField<Marks> = StateField.define<Marks>({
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
      return {
        doc,
        changes: ChangeSet.empty(doc.length),
        decorations: Decoration.set(ranges, true),
        report,
        dependence,
      };
    }
    if (!docChanged) return old;
    return { ...old, changes: old.changes.composeDesc(changes), decorations: old.decorations.map(changes) };
  },
  provide: (field) => [EditorView.decorations.from(field, ({ decorations }) => decorations), arrow],
});

/** Where a location of the marked report lies in the present text. */
export function presentSpan(state: EditorState, location: Location): Span {
  const { doc, changes } = state.field(marks);
  const span = spanOf(doc, location);
  const from = changes.mapPos(span.from, 1);
  return { from, to: Math.max(from, changes.mapPos(span.to, -1)) };
}

/** The innermost fact at a position. */
function factAt(state: EditorState, position: number): (Span & { fact: Fact }) | null {
  let innermost: (Span & { fact: Fact }) | null = null;
  state.field(marks).decorations.between(position, position, (from, to, { spec }) => {
    if (spec.fact && (!innermost || to - from < innermost.to - innermost.from))
      innermost = { from, to, fact: spec.fact };
  });
  return innermost;
}

/** All that the report says of one place. */
export interface Subject extends Span {
  report: Report;
  fact?: Fact;
  /** For a VecIMP variable, one for each instance of its function. */
  lengths: VariableLength[];
}

export function subjectAt(state: EditorState, position: number): Subject | null {
  const { report } = state.field(marks);
  const covers = ({ from, to }: Span) => from < to && from <= position && position <= to;
  const lengths = report?.lengths.filter((length) => covers(presentSpan(state, length))) ?? [];
  const found = factAt(state, position);
  const span = lengths[0] ? presentSpan(state, lengths[0]) : found;
  return report && span ? { from: span.from, to: span.to, report, fact: found?.fact, lengths } : null;
}
