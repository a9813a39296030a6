// What each lane's variables hold at the cursor.

import { useLayoutEffect, useRef } from "preact/hooks";
import type { Location, Trace } from "../../generated/compiler";
import { classes } from "../../ui/controls";
import { isPointedAt, pointsAt } from "../../ui/pointing";
import { Scroller } from "../../ui/scroller";
import { brief } from "../../ui/words";

interface Row {
  location: Location;
  /** For each lane, the last value that it assigned, and at which step. */
  cells: ({ text: string; time: number } | undefined)[];
}

function rowsAt({ steps }: Trace, cursor: number): Map<string, Row> {
  const rows = new Map<string, Row>();
  for (const [time, step] of steps.slice(0, cursor + 1).entries()) {
    for (const value of step.values) {
      const before = rows.get(value.name)?.cells;
      const cells = value.lanes.map((text, lane) => (text === null ? before?.[lane] : { text, time }));
      rows.set(value.name, { location: value, cells });
    }
  }
  return rows;
}

/** A wide group does not fit, so the table scrolls when none of the lanes in sight is active. */
function revealActiveLane(pane: HTMLElement | null) {
  const names = pane?.querySelector("th")?.getBoundingClientRect();
  if (!pane || !names) return;
  const boxes = [...pane.querySelectorAll("[scope=col]:not(.idle)")].map((lane) => lane.getBoundingClientRect());
  const end = pane.getBoundingClientRect().right;
  const isInSight = boxes.some(({ left, right }) => left >= names.right - 1 && right <= end);
  if (boxes[0] && !isInSight) pane.scrollBy(boxes[0].left - names.right, 0);
}

export function Values({ trace, time }: { trace: Trace; time: number }) {
  const active = trace.steps[time]?.active ?? [];
  const pane = useRef<HTMLElement>(null);
  useLayoutEffect(() => revealActiveLane(pane.current), [trace, time]);
  return (
    <Scroller class="wide" label="Values at the cursor" ref={pane}>
      <table class="values">
        <thead>
          <tr>
            <th scope="row">iteration</th>
            {trace.iterations.map((iteration, lane) => (
              <th scope="col" class={classes(!active[lane] && "idle")}>
                {iteration ?? "–"}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {[...rowsAt(trace, time)].map(([name, { location, cells }]) => (
            <tr class={classes(isPointedAt(location) && "pointed")} {...pointsAt([location])}>
              <th scope="row" title={name}>
                {name}
              </th>
              {cells.map((cell, lane) => (
                <td class={classes(cell?.time === time && "fresh", !active[lane] && "idle")} title={cell?.text}>
                  {brief(cell?.text ?? "–")}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </Scroller>
  );
}
