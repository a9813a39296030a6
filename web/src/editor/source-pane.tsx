// The left half of the page: the editor, and under it the errors, the fact at the cursor and the legend.

import { useEffect, useRef } from "preact/hooks";
import { generator } from "../compiler/client";
import type { Diagnostic } from "../generated/compiler";
import { openProgram } from "../state/address";
import { failure, isStale, latest } from "../state/analysis";
import { messageOf, reportFailure } from "../state/notice";
import { classes, IconButton, Prose } from "../ui/controls";
import { pointsAt, stopPointing } from "../ui/pointing";
import { Summary } from "./fact-summary";
import { Badge, type Look, MEANINGS, PATTERNS } from "./facts";
import type { Subject } from "./marks";
import { Editor, inspected, mountedEditor } from "./setup";

const MAX_FILE_BYTES = 1 << 20;

/**
 * In a document CodeMirror would add a `<style>` element, which the content security policy forbids. In a shadow root
 * it builds a style sheet instead.
 */
async function mountEditor(host: HTMLElement) {
  const root = host.attachShadow({ mode: "open" });
  const styles = document.getElementById("styles")?.cloneNode() as HTMLLinkElement;
  const frame = document.createElement("div");
  frame.className = "editor-frame";
  root.append(styles, frame);
  await new Promise((settled) => {
    styles.onload = styles.onerror = settled;
  });
  mountedEditor.value = new Editor(root, frame);
}

export async function openFile(file: File) {
  if (file.size > MAX_FILE_BYTES) return reportFailure(`${file.name} is larger than 1 MiB.`);
  try {
    const bytes = new Uint8Array(await file.arrayBuffer());
    const source = await generator.run((api) => api.decode(bytes));
    if (source.includes("\0")) return reportFailure(`${file.name} is not a text file.`);
    openProgram(file.name, file.name, source.replace(/\r\n?/g, "\n"));
  } catch (error) {
    reportFailure(`${file.name} could not be opened: ${messageOf(error)}`);
  }
}

function handleFileDrag(event: DragEvent) {
  if (!event.dataTransfer?.types.includes("Files")) return;
  event.preventDefault();
  const [file] = event.dataTransfer.files;
  if (event.type === "drop" && file) openFile(file);
}

export function SourcePane() {
  const host = useRef<HTMLDivElement>(null);
  const editor = mountedEditor.value;
  useEffect(() => {
    if (host.current) mountEditor(host.current);
  }, []);

  return (
    <section class="source-pane" aria-label="Source" onDragOver={handleFileDrag} onDrop={handleFileDrag}>
      <div class={classes("editor", isStale.value && "stale")} ref={host} />
      {editor && <Problems editor={editor} />}
      {editor && inspected.value && <Inspector editor={editor} subject={inspected.value} />}
      <Legend />
    </section>
  );
}

function Problems({ editor }: { editor: Editor }) {
  const diagnostics = failure.value ? [] : (latest.value?.report.diagnostics ?? []);
  const place = ({ file, line, column }: Diagnostic) => `${file ? `${file}:` : ""}${line}:${column}`;
  return (
    <ul class="problems" aria-label="Problems" aria-live="polite">
      {failure.value && <li class="error failure">{failure.value}</li>}
      {diagnostics.map((diagnostic) => (
        <li class={diagnostic.severity}>
          <button type="button" onClick={() => diagnostic.file === null && editor.goTo(diagnostic)}>
            <b>
              {diagnostic.severity} {place(diagnostic)}
            </b>
            <span>
              <Prose text={diagnostic.message} />
              {diagnostic.help && (
                <small>
                  <Prose text={diagnostic.help} />
                </small>
              )}
            </span>
          </button>
        </li>
      ))}
    </ul>
  );
}

function Inspector({ editor, subject }: { editor: Editor; subject: Subject }) {
  const causes = subject.fact?.causes() ?? [];
  useEffect(() => stopPointing, []);
  return (
    <section class="inspector" aria-label="Why">
      <IconButton icon="cross" label="Close" onClick={() => editor.dismiss()} />
      <Summary subject={subject} />
      {causes.length > 0 && (
        <ol class="causes" aria-label="Causes, back to the origin">
          {causes.map((cause, at) => (
            <li>
              <button type="button" onClick={() => editor.reveal(cause)} {...pointsAt([cause])}>
                <span class="link-number">{at + 1}</span>
                <span>
                  <Prose text={cause.text} />
                </span>
                <small>line {cause.line}</small>
              </button>
            </li>
          ))}
        </ol>
      )}
    </section>
  );
}

const LEGEND: Record<string, (Look & { name?: string; meaning: string })[]> = {
  Values: [
    { tone: "uniform", icon: "uniform", name: "uniform", meaning: MEANINGS.uniform },
    { tone: "strided", icon: "strided", label: "+1", name: "strided", meaning: MEANINGS.strided },
    { tone: "varying", icon: "varying", name: "varying", meaning: MEANINGS.varying },
  ],
  Branches: [
    { tone: "uniform", icon: "together", name: "uniform", meaning: MEANINGS.together },
    { tone: "divergent", icon: "divergent", name: "divergent", meaning: MEANINGS.divergent },
  ],
  Accesses: Object.entries(PATTERNS).map(([label, pattern]) => ({ ...pattern, label })),
};

function Legend() {
  return (
    <section class="legend" aria-label="Legend">
      {Object.entries(LEGEND).map(([heading, entries]) => (
        <div>
          <b>{heading}</b>
          {entries.map((entry) => (
            <span title={entry.meaning}>
              <Badge {...entry} />
              {entry.name}
            </span>
          ))}
        </div>
      ))}
      <p>Click a mark to see why.</p>
    </section>
  );
}
