// Why a region was refused, and what would help.

import { locationKey, runsInOtherLanes } from "../editor/facts";
import { mountedEditor } from "../editor/setup";
import type { Location, Obstacle, Region } from "../generated/compiler";
import { Empty, Prose } from "../ui/controls";
import { pointsAt, stopPointing } from "../ui/pointing";
import { sentence } from "../ui/words";
import { FusedCombinators } from "./fused-combinators";

/** A dependence has two ends, and its obstacle stands at one of them. */
function placesOf(obstacle: Obstacle, { dependence }: Region): Location[] {
  const ends = dependence ? [dependence.from, dependence.to] : [];
  return ends.some((end) => locationKey(end) === locationKey(obstacle)) ? ends : [obstacle];
}

export function StaysScalar({ region }: { region: Region }) {
  const { kind, obstacles, help, fix } = region;
  const applyFix = () => {
    stopPointing();
    if (fix) mountedEditor.value?.applyFix(fix);
  };
  return (
    <Empty title={runsInOtherLanes(region) ? "This loop is part of another" : `This ${kind} stays scalar`}>
      {obstacles.map((obstacle) => (
        <span key={obstacle.text} class="obstacle" {...pointsAt(placesOf(obstacle, region))}>
          <Prose
            text={sentence(obstacle.line === region.line ? obstacle.text : `${obstacle.text} (line ${obstacle.line})`)}
          />
        </span>
      ))}
      {help && (
        <span class="help">
          <Prose text={sentence(help)} />
        </span>
      )}
      {region.fused.length > 1 && <FusedCombinators region={region} />}
      {fix && (
        <button type="button" onClick={applyFix} {...pointsAt([fix])}>
          <Prose text={sentence(fix.title)} />
        </button>
      )}
    </Empty>
  );
}
