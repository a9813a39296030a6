// What the compiler chose for a region and why, and how much of the region stayed uniform.

import type { DecisionKind, Plan, Statistics } from "../generated/compiler";
import { lastGood } from "../state/analysis";
import { type Bar, Bars } from "../ui/bars";
import { classes, Prose } from "../ui/controls";
import { isPointedAt, pointsAt } from "../ui/pointing";
import { Scroller } from "../ui/scroller";
import { sentence } from "../ui/words";
import { FusedCombinators } from "./fused-combinators";
import { StaysScalar } from "./stays-scalar";
import type { RegionProps } from "./view";

const KINDS: Record<DecisionKind, string> = {
  safety: "Safety",
  tile: "Tile",
  width: "Width",
  refill: "Refill",
  tail: "Tail",
  carried: "Carried value",
  private_memory: "Private memory",
  control_flow: "Control flow",
  skip: "Skip",
  call: "Call",
};

export function DecisionsView({ region }: RegionProps) {
  if (!region.vectorized) return <StaysScalar region={region} />;
  return (
    <Scroller class="sheet" label="Decisions">
      {region.fused.length > 0 && (
        <>
          <h2>What fused into this loop</h2>
          <FusedCombinators region={region} />
        </>
      )}
      {region.decisions.length > 0 && <h2>What the compiler chose</h2>}
      <table class="decisions">
        <tbody>
          {region.decisions.map((decision) => (
            <tr class={classes(isPointedAt(decision) && "pointed")} {...pointsAt([decision])}>
              <th scope="row">{KINDS[decision.kind]}</th>
              <td>
                <Prose text={sentence(decision.text)} />
              </td>
              <td class="place">line {decision.line}</td>
            </tr>
          ))}
        </tbody>
      </table>
      <Instances />
      {region.plan && <Alternatives plan={region.plan} />}
      <h2>What it found, after inlining</h2>
      <Counts statistics={region.statistics} />
    </Scroller>
  );
}

/** VecIMP makes a function anew for each choice of lengths. */
function Instances() {
  const instances = lastGood.value?.report.instances ?? [];
  if (instances.length === 0) return null;
  return (
    <>
      <h2>The instances of the functions</h2>
      <table class="decisions">
        <tbody>
          {instances.map((instance) => (
            <tr class={classes(isPointedAt(instance) && "pointed")} {...pointsAt([instance])}>
              <td>
                <code>{instance.signature}</code>
                {instance.context > 1 && ` in a context of length ${instance.context}`}
              </td>
              <td class="place">line {instance.line}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </>
  );
}

function Alternatives({ plan }: { plan: Plan }) {
  const bar = (clauses: string, estimate: number): Bar => ({
    label: (
      <>
        <code>{clauses}</code> {clauses === plan.clauses && <small>chosen</small>}
      </>
    ),
    value: estimate,
    text: `${estimate.toFixed(1)}×`,
    isBaseline: clauses !== plan.clauses,
  });
  const weighed = [plan, ...plan.alternatives.filter(({ other_loop }) => other_loop === null)]
    .toSorted((a, b) => a.clauses.localeCompare(b.clauses, "en", { numeric: true }))
    .flatMap(({ clauses, estimate }) => (estimate === null ? [] : [bar(clauses, estimate)]));
  const unweighed = plan.alternatives.filter(({ estimate }) => estimate === null);
  return (
    <>
      <h2>What the cost model expects</h2>
      <Bars label="Estimated speed-up of each plan" bars={weighed} />
      <p class="about">
        Estimates of the loop's speed over scalar code, not measurements. The Benchmark view can time these plans
        {unweighed.length > 0 && `, and ${unweighed.length} more that the model does not weigh`}.
      </p>
      {plan.alternatives.map(
        ({ other_loop, clauses, estimate }) =>
          other_loop && (
            <p key={other_loop.line} class="about">
              The loop on line {other_loop.line} could be vectorized instead, with <code>{clauses}</code>, at an
              estimated {estimate?.toFixed(1)}× its own scalar speed.
            </p>
          ),
      )}
    </>
  );
}

function Counts({ statistics }: { statistics: Statistics }) {
  const { branches, loops, loop_exits, private_objects, loads, stores } = statistics;
  const tallies = { Branches: branches, Loops: loops, "Loop exits": loop_exits, "Private objects": private_objects };
  return (
    <div class="columns">
      <CountTable
        headings={["uniform", "divergent"]}
        rows={Object.entries(tallies).map(([name, tally]) => [name, [tally.uniform, tally.divergent]])}
      />
      <CountTable
        headings={["no mask", "uniform mask", "varying mask"]}
        rows={Object.entries({ Loads: loads, Stores: stores }).map(([name, tally]) => [
          name,
          [tally.unmasked, tally.uniform, tally.varying],
        ])}
      />
    </div>
  );
}

function CountTable({ headings, rows }: { headings: string[]; rows: [string, number[]][] }) {
  return (
    <table class="counts">
      <thead>
        <tr>
          <td />
          {headings.map((heading) => (
            <th scope="col">{heading}</th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map(([name, counts]) => (
          <tr>
            <th scope="row">{name}</th>
            {counts.map((count) => (
              <td>{count}</td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}
