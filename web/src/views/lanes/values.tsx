// What each lane's variables hold at the cursor.

import type { Location, Trace } from "../../generated/compiler";
import { classes } from "../../ui/controls";
import { isPointedAt, pointsAt } from "../../ui/pointing";
import { Scroller } from "../../ui/scroller";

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

export function Values({ trace, time }: { trace: Trace; time: number }) {
  const active = trace.steps[time]?.active ?? [];
  return (
    <Scroller class="wide" label="Values at the cursor">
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
                <td class={classes(cell?.time === time && "fresh", !active[lane] && "idle")}>{cell?.text ?? "–"}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </Scroller>
  );
}
