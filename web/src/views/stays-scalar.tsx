// Why a region was refused, and what would help.

import { runsInOtherLanes } from "../editor/facts";
import { mountedEditor } from "../editor/setup";
import type { Region } from "../generated/compiler";
import { Empty, Prose } from "../ui/controls";
import { pointsAt, stopPointing } from "../ui/pointing";
import { sentence } from "../ui/words";
import { FusedCombinators } from "./fused-combinators";

export function StaysScalar({ region }: { region: Region }) {
  const { kind, reason, help, dependence, fix } = region;
  const applyFix = () => {
    stopPointing();
    if (fix) mountedEditor.value?.applyFix(fix);
  };
  return (
    <Empty title={runsInOtherLanes(reason ?? "") ? "This loop is part of another" : `This ${kind} stays scalar`}>
      <span {...pointsAt(dependence ? [dependence.from, dependence.to] : [region])}>
        <Prose text={sentence(reason ?? "")} />
      </span>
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
