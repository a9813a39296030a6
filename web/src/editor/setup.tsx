// Assembles CodeMirror, and ties it to the session and the report.

import { defaultKeymap, history, historyKeymap, isolateHistory } from "@codemirror/commands";
import { bracketMatching, indentOnInput, syntaxHighlighting } from "@codemirror/language";
import { type Diagnostic, lintKeymap, setDiagnostics } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { Compartment, type Text } from "@codemirror/state";
import { EditorView, highlightSpecialChars, hoverTooltip, keymap, lineNumbers } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";
import { effect, signal } from "@preact/signals";
import { render } from "preact";
import type { Fix, Location, Report } from "../generated/compiler";
import { type Analysis, lastGood, latest, regionIndex } from "../state/analysis";
import { pointedLine, pointedSource, session } from "../state/session";
import { Summary } from "./fact-summary";
import { hangingIndent } from "./hanging-indent";
import { dismissSubject, highlights, pointAt, selectedSubject } from "./highlights";
import { applyFix, marks, presentSpan, type Subject, showReport, subjectAt } from "./marks";
import { spanOf } from "./ranges";
import { SYNTAXES } from "./syntaxes";

/** The one editor, once it is on the page. */
export const mountedEditor = signal<Editor | null>(null);

export const inspected = signal<Subject | null>(null);

const factTooltip = hoverTooltip(
  (view, position) => {
    const found = subjectAt(view.state, position);
    if (!found || found.from === view.state.field(selectedSubject)?.from) return null;
    const create = () => {
      const dom = document.createElement("div");
      dom.className = "fact-tooltip";
      render(<Summary subject={found} />, dom);
      return { dom, destroy: () => render(null, dom) };
    };
    return { pos: found.from, end: found.to, create };
  },
  { hideOn: (transaction) => transaction.docChanged || transaction.selection !== undefined },
);

const reportToSession = EditorView.updateListener.of((change) => {
  const { state } = change;
  if (change.docChanged) session.source.value = state.doc.toString();
  if (change.transactions.some((transaction) => transaction.isUserEvent("select"))) {
    pointedLine.value = state.doc.lineAt(state.selection.main.head).number;
  }
  inspected.value = state.field(selectedSubject);
});

const pointerHandlers = EditorView.domEventHandlers({
  pointermove(event, view) {
    const position = view.posAtCoords(event);
    pointedLine.value = position === null ? null : view.state.doc.lineAt(position).number;
  },
  pointerleave() {
    pointedLine.value = null;
  },
  // The page opens a dropped file as a whole; CodeMirror would paste it in.
  drop: (event) => Boolean(event.dataTransfer?.files.length),
});

/** The browser would copy the selection's styles onto the new text, which the security policy forbids. */
const typeOverSelection = EditorView.domEventHandlers({
  beforeinput({ inputType, data }, view) {
    if (inputType !== "insertText" || !data || view.composing || view.state.selection.main.empty) return false;
    view.dispatch(view.state.replaceSelection(data), { userEvent: "input.type", scrollIntoView: true });
    return true;
  },
});

function diagnosticsOf(doc: Text, report: Report): Diagnostic[] {
  return report.diagnostics.map((diagnostic) => ({
    ...(diagnostic.file === null ? spanOf(doc, diagnostic) : { from: 0, to: 0 }),
    severity: diagnostic.severity === "note" ? "info" : diagnostic.severity,
    message: [diagnostic.message, diagnostic.help].filter(Boolean).join("\n"),
  }));
}

export class Editor {
  private readonly view: EditorView;
  private readonly syntax = new Compartment();

  constructor(root: ShadowRoot, parent: Element) {
    this.view = new EditorView({
      root,
      parent,
      doc: session.source.value,
      extensions: [
        lineNumbers(),
        highlightSpecialChars(),
        history(),
        indentOnInput(),
        bracketMatching(),
        this.syntax.of([]),
        syntaxHighlighting(classHighlighter),
        keymap.of([{ key: "Escape", run: () => this.dismiss() }]),
        keymap.of([...defaultKeymap, ...historyKeymap, ...searchKeymap, ...lintKeymap]),
        EditorView.lineWrapping,
        hangingIndent,
        EditorView.contentAttributes.of({ "aria-label": "Source code", tabindex: "0" }),
        marks,
        highlights,
        factTooltip,
        reportToSession,
        pointerHandlers,
        typeOverSelection,
      ],
    });
    effect(() =>
      this.view.dispatch({ effects: this.syntax.reconfigure(SYNTAXES[session.language.value].highlighting) }),
    );
    effect(() => this.showSource(session.source.value));
    effect(() => this.showDiagnostics(latest.value));
    effect(() => this.showMarks(lastGood.value, regionIndex.value));
    effect(() => this.view.dispatch({ effects: pointAt.of(pointedSource.value) }));
  }

  /** Closes the inspector, and says whether it was open. */
  dismiss(): boolean {
    const wasOpen = this.view.state.field(selectedSubject) !== null;
    this.view.dispatch({ effects: dismissSubject.of(null) });
    return wasOpen;
  }

  /** Scrolls to a place in the marked report. */
  reveal(location: Location) {
    const { from } = presentSpan(this.view.state, location);
    this.view.dispatch({ effects: EditorView.scrollIntoView(from, { y: "nearest", yMargin: 60 }) });
  }

  /** Puts the cursor at a place in the present text. */
  goTo(location: Location) {
    this.view.dispatch({ selection: { anchor: spanOf(this.view.state.doc, location).from }, scrollIntoView: true });
    this.view.focus();
  }

  applyFix(fix: Fix) {
    applyFix(this.view, fix);
  }

  private holds(source: string): boolean {
    return this.view.state.toText(source).eq(this.view.state.doc);
  }

  private showSource(source: string) {
    if (this.holds(source)) return;
    this.view.dispatch({
      changes: { from: 0, to: this.view.state.doc.length, insert: source },
      selection: { anchor: 0 },
      scrollIntoView: true,
      annotations: isolateHistory.of("full"),
    });
  }

  private showDiagnostics(analysis: Analysis | null) {
    if (!analysis || !this.holds(analysis.request.source)) return;
    const { state } = this.view;
    this.view.dispatch(setDiagnostics(state, diagnosticsOf(state.doc, analysis.report)));
  }

  private showMarks(analysis: Analysis | null, shown: number) {
    if (!analysis || !this.holds(analysis.request.source)) return;
    this.view.dispatch({ effects: showReport.of({ report: analysis.report, shown }) });
  }
}
