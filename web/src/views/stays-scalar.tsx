// Why a region was refused, and what would help.

import { mountedEditor } from "../editor/setup";
import type { Region } from "../generated/compiler";
import { Empty, Prose } from "../ui/controls";
import { pointsAt, stopPointing } from "../ui/pointing";
import { FusedCombinators } from "./fused-combinators";
import { sentence } from "./view";

export function StaysScalar({ region }: { region: Region }) {
  const { kind, reason, help, dependence, fix } = region;
  const applyFix = () => {
    stopPointing();
    if (fix) mountedEditor.value?.insert(fix, fix.text);
  };
  return (
    <Empty title={`This ${kind} stays scalar`}>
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
