// A bar chart, as a table so that it reads as well as it looks.

import type { ComponentChildren } from "preact";
import type { Location } from "../generated/compiler";
import { classes } from "./controls";
import { isPointedAt, pointsAt } from "./pointing";

export interface Bar {
  label: ComponentChildren;
  value: number;
  /** The value, in words. */
  text: string;
  note?: string;
  /** The ends of its error bar. */
  interval?: { low: number; high: number };
  /** Drawn in grey, as a thing to compare with. */
  isBaseline?: boolean;
  source?: Location;
}

/** `full` is the value that fills the track; without it, the largest does. */
export function Bars({ label, bars, full }: { label: string; bars: Bar[]; full?: number }) {
  const scale = full ?? Math.max(...bars.map((bar) => bar.interval?.high ?? bar.value));
  const length = (value: number) => `${(100 * value) / scale}%`;
  return (
    <table class="bars" aria-label={label}>
      <tbody>
        {bars.map(({ label, value, text, note, interval, isBaseline, source }) => (
          <tr class={classes(source && isPointedAt(source) && "pointed")} {...(source && pointsAt([source]))}>
            <th scope="row">{label}</th>
            <td class="track">
              <div>
                <i class={classes("bar", isBaseline && "baseline")} style={{ width: length(value) }} />
                {interval && (
                  <i
                    class="interval"
                    style={{ left: length(interval.low), width: length(interval.high - interval.low) }}
                  />
                )}
              </div>
            </td>
            <td class="figure">{text}</td>
            {note !== undefined && <td class="note">{note}</td>}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

export function duration(seconds: number): string {
  const power = Math.max(0, Math.min(3, Math.ceil(-Math.log10(seconds) / 3)));
  return `${Number((seconds * 1000 ** power).toPrecision(3))} ${["s", "ms", "µs", "ns"][power]}`;
}

export function times(ratio: number): string {
  return `${ratio.toFixed(2)}×`;
}
