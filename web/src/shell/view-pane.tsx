// The right half of the page: the tabs, and the one view that they choose.

import type { ComponentType } from "preact";
import { useEffect } from "preact/hooks";
import type { Region } from "../generated/compiler";
import { failure, isStale, lastGood, latest, region, regionIndex } from "../state/analysis";
import { type State, VIEWS } from "../state/link";
import { selectRegion, session, update } from "../state/session";
import { classes, Empty, Select } from "../ui/controls";
import { stopPointing } from "../ui/pointing";
import { BenchmarkView } from "../views/benchmark/benchmark-view";
import { CodeView } from "../views/code/code-view";
import { DecisionsView } from "../views/decisions-view";
import { GraphView } from "../views/graph/graph-view";
import { LanesView } from "../views/lanes/lanes-view";
import { RunView } from "../views/run/run-view";
import type { ProgramProps, RegionProps } from "../views/view";

type View = { title: string } & ({ OfRegion: ComponentType<RegionProps> } | { OfProgram: ComponentType<ProgramProps> });

const VIEW_TABLE: Record<State["view"], View> = {
  graph: { title: "Graph", OfRegion: GraphView },
  lanes: { title: "Lanes", OfRegion: LanesView },
  decisions: { title: "Decisions", OfRegion: DecisionsView },
  code: { title: "Code", OfProgram: CodeView },
  run: { title: "Run", OfProgram: RunView },
  benchmark: { title: "Benchmark", OfProgram: BenchmarkView },
};

function moveBetweenTabs(event: KeyboardEvent) {
  const at = VIEWS.indexOf(session.view.value);
  const next = { ArrowLeft: at - 1, ArrowRight: (at + 1) % VIEWS.length, Home: 0, End: -1 }[event.key];
  if (next === undefined) return;
  event.preventDefault();
  update({ view: VIEWS.at(next) });
  document.getElementById(`tab-${session.view.value}`)?.focus();
}

function regionName({ kind, function: name, line, vectorized }: Region): string {
  return `${kind === "loop" ? `${name}, line ${line}` : `${name}()`}${vectorized ? "" : " (not vectorized)"}`;
}

export function ViewPane() {
  const chosen = session.view.value;
  const view = VIEW_TABLE[chosen];
  const regions = lastGood.value?.report.regions ?? [];
  useEffect(stopPointing, [chosen]);

  return (
    <section class="view-pane" aria-label="Views">
      <div class="view-bar">
        <div role="tablist" aria-label="View" onKeyDown={moveBetweenTabs}>
          {VIEWS.map((name) => (
            <button
              type="button"
              role="tab"
              id={`tab-${name}`}
              aria-selected={name === chosen}
              aria-controls="view"
              tabIndex={name === chosen ? 0 : -1}
              onClick={() => update({ view: name })}
            >
              {VIEW_TABLE[name].title}
            </button>
          ))}
        </div>
        {"OfRegion" in view && regions.length > 1 && (
          <Select
            label="Loop"
            value={regionIndex.value}
            options={regions.map((region, index) => [index, regionName(region)] as const)}
            onChange={selectRegion}
          />
        )}
      </div>
      {isStale.value && lastGood.value && <p class="stale-note">This is the last version that compiled.</p>}
      <div id="view" role="tabpanel" aria-labelledby={`tab-${chosen}`} class={classes(isStale.value && "stale")}>
        <Content view={view} />
      </div>
    </section>
  );
}

function Content({ view }: { view: View }) {
  const analysis = lastGood.value;
  if (!analysis) {
    if (!latest.value && !failure.value) return <Empty title="Loading the compiler…" />;
    return <Empty title="Nothing to show yet">The source does not compile. The reason stands under the editor.</Empty>;
  }
  if ("OfProgram" in view) return <view.OfProgram request={analysis.request} />;
  if (!region.value) {
    return (
      <Empty title="No loop to vectorize">
        Write a loop with <code>#pragma omp simd</code> above it, or pick an example.
      </Empty>
    );
  }
  return <view.OfRegion request={analysis.request} region={region.value} index={regionIndex.value} />;
}
