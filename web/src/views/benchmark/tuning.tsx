// The plans that were timed for one loop, and the setting that fixes the winner.

import { mountedEditor } from "../../editor/setup";
import type { Tuning } from "../../service/client";
import { session } from "../../state/session";
import { type Bar, Bars, duration, times } from "../../ui/bars";

/** `isCurrent` says that the editor still holds the source that was timed. */
export function TuningChart({ tuning, isCurrent }: { tuning: Tuning; isCurrent: boolean }) {
  const { line, trials } = tuning;
  const subject = line ? `Plans for the loop in ${tuning.function}(), line ${line}` : "Widths for all loops";
  const winner = trials[tuning.winner];
  const bars = trials.map(
    (trial): Bar => ({
      label: (
        <>
          <code>{trial.setting.replace("#pragma lanewise ", "")}</code> {trial.planned && <small>planned</small>}
        </>
      ),
      value: trial.speedup.median,
      text: times(trial.speedup.median),
      note: duration(trial.seconds.median),
      interval: trial.speedup,
      isBaseline: trial !== winner,
    }),
  );
  return (
    <>
      <h3>{subject}</h3>
      <Bars label={subject} bars={bars} />
      {winner && !winner.planned ? (
        <p class="winner">
          <span>
            To keep the winner: <code>{winner.setting}</code>
          </span>
          {isCurrent && line && <Insert pragma={winner.setting} line={line} />}
        </p>
      ) : (
        <p class="about">Nothing clearly beats the cost model's plan, so it needs no setting.</p>
      )}
    </>
  );
}

function Insert({ pragma, line }: { pragma: string; line: number }) {
  const startsLine = /^\s*(for|while|do)\b/.test(session.source.value.split("\n")[line - 1] ?? "");
  const fix = { title: pragma, line, column: 1, end_line: line, end_column: 1, text: `${pragma}\n` };
  return startsLine ? (
    <button type="button" onClick={() => mountedEditor.value?.applyFix(fix)}>
      Add it to the source
    </button>
  ) : null;
}
