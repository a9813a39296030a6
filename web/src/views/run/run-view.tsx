// Runs the program in the browser, scalar and at several widths, and charts the speed-up.

import { signal } from "@preact/signals";
import { proxy } from "comlink";
import { runner } from "../../compiler/client";
import type { Outcome, Progress } from "../../compiler/race";
import type { Request, Verification } from "../../generated/compiler";
import { messageOf } from "../../state/notice";
import { type Bar, Bars, duration, times } from "../../ui/bars";
import { classes, Prose } from "../../ui/controls";
import { Icon } from "../../ui/icon";
import { Scroller } from "../../ui/scroller";
import { sentence } from "../../ui/words";
import { NotVerified } from "../not-verified";
import type { ProgramProps } from "../view";

const WIDTHS = [2, 4, 8, 16];

type Run = { request: Request } & (
  | { status: "running"; progress: Progress; stop: () => void }
  | { status: "done"; outcome: Outcome }
  | { status: "failed"; message: string }
);

/** Outlives the view, so that a look at another tab does not end the run. */
const run = signal<Run | null>(null);

async function start(request: Request) {
  const stopped = new AbortController();
  let isOver = false;
  const show = (progress: Progress) => {
    if (!isOver) run.value = { request, status: "running", progress, stop: () => stopped.abort() };
  };
  const widths = [...WIDTHS, request.width ?? 4];
  show({ doing: "Starting", done: 0 });
  try {
    const outcome = await runner.run((api) => api.race(request, widths, proxy(show)), stopped.signal);
    run.value = { request, status: "done", outcome };
  } catch (error) {
    run.value = { request, status: "failed", message: stopped.signal.aborted ? "Stopped." : messageOf(error) };
  }
  isOver = true;
}

export function RunView({ request }: ProgramProps) {
  const present = run.value;
  const isOutdated =
    present && (present.request.source !== request.source || present.request.fast_math !== request.fast_math);
  return (
    <Scroller class="sheet" label="Run">
      <h2>Run it in this browser</h2>
      <p class="about">
        Builds the program as WebAssembly, once scalar and once for each width, the editor's among them. Calls{" "}
        <code>setup()</code> and <code>run()</code>, or <code>main()</code>, checks that the globals named{" "}
        <code>out_…</code> and the output agree, then times the builds in turns. WebAssembly's vectors have 128 bits, so
        a greater width uses several.
      </p>
      <div class="launch">
        <button
          type="button"
          class="primary"
          onClick={present?.status === "running" ? present.stop : () => start(request)}
        >
          <Icon name={present?.status === "running" ? "cross" : "play"} />
          {present?.status === "running" ? "Stop" : "Run"}
        </button>
        {present?.status === "running" && <progress aria-label="Progress" value={present.progress.done} />}
        <span role="status">
          {present?.status === "running"
            ? `${present.progress.doing}…`
            : isOutdated && "The source has changed since this run."}
        </span>
      </div>
      <div class={classes(isOutdated && "stale")} aria-live="polite">
        {present?.status === "failed" && (
          <p class="callout bad">
            <Prose text={present.message.replace(/.*/, sentence)} />
          </p>
        )}
        {present?.status === "done" && (
          <>
            {present.outcome.widths.length > 0 ? <Compared {...present.outcome} /> : <Alone {...present.outcome} />}
            <Output {...present.outcome.verification} />
          </>
        )}
      </div>
    </Scroller>
  );
}

function Output({ printed, complaints, exit_status: status }: Verification) {
  if (!printed && !complaints && status === null) return null;
  return (
    <section class="card" aria-label="Output">
      <h3>
        Output <small>{status !== null && `main() exited with status ${status}`}</small>
      </h3>
      {printed && <pre class="printed">{printed}</pre>}
      {complaints && <pre class="printed callout">{complaints}</pre>}
      {!printed && !complaints && <p class="about">It printed nothing.</p>}
    </section>
  );
}

function Alone({ scalarSeconds }: Outcome) {
  return (
    <div class="card">
      {scalarSeconds !== null && (
        <p class="headline">
          <b>{duration(scalarSeconds)}</b> for one run
        </p>
      )}
      <p class="about">The width changes nothing in this program, so there is no second build to compare.</p>
    </div>
  );
}

function Compared(outcome: Outcome) {
  const { vectors, notTimed, verification } = outcome;
  const best = vectors.toSorted((a, b) => b.speedup.median - a.speedup.median)[0];
  return (
    <div class="card">
      {best && (
        <p class="headline">
          <b>{times(best.speedup.median)}</b> the speed of scalar code, with {best.width} lanes
        </p>
      )}
      <Verdict {...outcome} />
      {notTimed && (
        <p class="about">
          {best ? "Some widths have no speed-up" : "There is no speed-up"}: {notTimed}.
        </p>
      )}
      {verification.warnings.map((warning) => (
        <p class="callout">
          <Prose text={sentence(warning)} />
        </p>
      ))}
      {verification.inputs && (
        <p class="about">
          Inputs were made from the signatures: <Prose text={sentence(verification.inputs)} /> A comment such as{" "}
          <code>{"// inputs: n = 1000, x = 0..1"}</code> sets them.
        </p>
      )}
      {best && <Speedups {...outcome} />}
    </div>
  );
}

function Verdict({ isVerified, gaps, widths, largestError, verification }: Outcome) {
  if (verification.failure) {
    return <p class="callout bad">Not verified: the program fails, as scalar code too.</p>;
  }
  if (!isVerified) {
    const where = (own: number[]) => (own.length < widths.length ? `with ${own.join(" and ")} lanes, ` : "");
    return <NotVerified gaps={gaps.map((gap) => where(gap.widths) + gap.message)} />;
  }
  const error = largestError.toExponential(1);
  const closely = verification.reordered ? `but for the rounding of reordered sums (${error})` : `to within ${error}`;
  return (
    <p class="verified">
      <Icon name="check" />
      <span>Verified: every width gives the scalar results {largestError === 0 ? "exactly" : closely}.</span>
    </p>
  );
}

function Speedups({ scalarSeconds, vectors, rounds }: Outcome) {
  const bars: Bar[] = [
    { label: "Scalar", value: 1, text: times(1), note: duration(scalarSeconds ?? 0), isBaseline: true },
    ...vectors.map(({ width, speedup, seconds }) => ({
      label: `${width} lanes`,
      value: speedup.median,
      text: times(speedup.median),
      note: duration(seconds),
      interval: speedup,
    })),
  ];
  return (
    <>
      <Bars label="Speed-up at each width" bars={bars} />
      <p class="about">Medians of {rounds} rounds. The thin lines span the middle half of the rounds.</p>
    </>
  );
}
