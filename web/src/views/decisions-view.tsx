// What the compiler chose for a region and why, and how much of the region stayed uniform.

import type { DecisionKind, Statistics } from "../generated/compiler";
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
      <h2>What the compiler chose</h2>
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
      <h2>What it found, after inlining</h2>
      <Counts statistics={region.statistics} />
    </Scroller>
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
