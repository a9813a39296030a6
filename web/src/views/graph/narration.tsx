// Says in words what the graph's present step does.

import type { Graph, Phase, Step } from "../../generated/compiler";
import { Prose } from "../../ui/controls";
import { Scroller } from "../../ui/scroller";
import { sentence } from "../../ui/words";

const PHASES: Record<Phase, string> = { loops: "Making loops uniform", linearize: "Linearizing" };

export function Narration({ graph, position }: { graph: Graph; position: number }) {
  const step = graph.steps[position - 1];
  return (
    <Scroller class="narration" label="This step" aria-live="polite">
      {step ? <StepStory graph={graph} step={step} position={position} /> : position === 0 ? <Start /> : <Result />}
    </Scroller>
  );
}

function Start() {
  return (
    <>
      <h2>The scalar program</h2>
      <p>
        Blocks are numbered by their block index: each comes after those that lead to it, and a loop's blocks stand
        together. First the divergent loops are made uniform. Then the blocks are visited in that order.
      </p>
    </>
  );
}

function Result() {
  return (
    <>
      <h2>The result</h2>
      <p>
        No divergent branch is left: all lanes take one path, and masks say which of them work in each block. Uniform
        branches are still branches, which full if-conversion would have flattened too. Press Play to see each step.
      </p>
    </>
  );
}

function StepStory({ graph, step, position }: { graph: Graph; step: Step; position: number }) {
  return (
    <>
      <h2>
        Step {position} of {graph.steps.length} · {PHASES[step.phase]} · block {step.block}
      </h2>
      <p>
        <Prose text={sentence(step.text)} />
      </p>
      <ul class="changes">
        {step.changes.map(({ edge, change, why }) => (
          <li>
            <span class={`change ${change}`}>
              {change} {edge.from} → {edge.to}
            </span>
            <span>
              <Prose text={sentence(why)} />
            </span>
          </li>
        ))}
        <li title="Lanes may be waiting at the second block when the first runs, so every path on must pass through it">
          <span class="change deferred">deferred</span>
          <span class="deferrals">
            {step.deferred.map(({ from, to }) => `${from} ⇢ ${to}`).join(",  ") || "nothing"}
          </span>
        </li>
      </ul>
    </>
  );
}
