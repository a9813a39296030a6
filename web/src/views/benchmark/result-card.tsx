// What a benchmark found on one CPU.

import type { TargetResult } from "../../service/client";
import { type Bar, Bars, duration, times } from "../../ui/bars";
import { Prose } from "../../ui/controls";
import { Icon } from "../../ui/icon";
import { sentence, targetName } from "../../ui/words";
import { NotVerified } from "../not-verified";
import { TuningChart } from "./tuning";

const CONTENDERS: Record<string, string> = { scalar: "Scalar", lanewise: "Lanewise" };

export function ResultCard({ result, isCurrent }: { result: TargetResult; isCurrent: boolean }) {
  const { target, cpu, status, stage, error, speedup, verified, emulated, contenders, warnings, estimate } = result;
  const bars = contenders.map(
    ({ name, seconds, speedup }): Bar => ({
      label: CONTENDERS[name] ?? name,
      value: speedup.median,
      text: times(speedup.median),
      note: duration(seconds.median),
      interval: name === "scalar" ? undefined : speedup,
      isBaseline: name !== "lanewise",
    }),
  );
  const compilers = new Set([result.compiler, ...contenders.map(({ compiler }) => compiler)].filter(Boolean));

  return (
    <article class="card" data-status={status}>
      <h3>
        {targetName(target)} <small>{cpu}</small>
      </h3>
      {(status === "queued" || status === "running") && (
        <p class="working">
          <progress aria-label="Progress" /> {status === "queued" ? "Waiting for a worker" : (stage ?? "running")}…
        </p>
      )}
      {error && (
        <p class="callout bad">
          <Prose text={sentence(error)} />
        </p>
      )}
      {typeof speedup === "number" && (
        <p class="headline">
          <b>{times(speedup)}</b> the speed of scalar code
        </p>
      )}
      {verified && (
        <p class="verified">
          <Icon name="check" />
          Verified against the scalar code{emulated && ", under emulation, where timings mean nothing"}.
        </p>
      )}
      {result.not_run?.length ? <NotVerified gaps={result.not_run.map(({ message }) => message)} /> : null}
      {result.not_timed && <p class="about">There is no speed-up: {result.not_timed}.</p>}
      {bars.length > 0 && <Bars label={`Speed-up on ${targetName(target)}`} bars={bars} />}
      {result.tuning?.map((tuning) => (
        <TuningChart tuning={tuning} isCurrent={isCurrent} />
      ))}
      {estimate && (
        <p>
          An estimate, not a measurement: {estimate.tool} expects the hot loop of <code>{estimate.function}</code>, of{" "}
          {estimate.instructions} instructions, to take {estimate.cycles.toFixed(1)} cycles a pass on {estimate.cpu}.
        </p>
      )}
      {warnings.map((warning) => (
        <p class="callout">{sentence(warning)}</p>
      ))}
      {result.inputs && (
        <p class="about">
          Inputs were made from the signatures: <Prose text={sentence(result.inputs)} />
        </p>
      )}
      {bars.length > 0 && (
        <p class="about">Medians, with thin lines for their confidence intervals. {[...compilers].join("; ")}</p>
      )}
    </article>
  );
}
