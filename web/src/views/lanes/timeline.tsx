// Lanes against time: the whole run in outline, and the steps around the cursor block by block.

import type { Trace } from "../../generated/compiler";
import { classes } from "../../ui/controls";

const BLOCK_COLOURS = 6;

interface TimelineProps {
  trace: Trace;
  time: number;
  onSeek: (time: number) => void;
}

/** The outline of a lane's activity from one time to another. */
export function laneStretch(lane: number, start: number, end: number): string {
  return `M${start} ${lane + 0.12}H${end}v0.76H${start}z`;
}

/** One rectangle for each stretch of steps in which a lane is active. */
function activeStretches({ steps, width }: Trace): string {
  const rectangles: string[] = [];
  for (let lane = 0; lane < width; lane++) {
    let start = 0;
    for (let time = 0; time <= steps.length; time++) {
      if (steps[time]?.active[lane]) continue;
      if (time > start) rectangles.push(laneStretch(lane, start, time));
      start = time + 1;
    }
  }
  return rectangles.join("");
}

export function Overview({ trace, time, onSeek }: TimelineProps) {
  const { steps, width } = trace;
  const seek = (event: PointerEvent) => {
    if (event.buttons !== 1) return;
    const box = (event.currentTarget as Element).getBoundingClientRect();
    const step = Math.floor(((event.clientX - box.left) / box.width) * steps.length);
    onSeek(Math.max(0, Math.min(steps.length - 1, step)));
  };
  return (
    <svg
      class="overview"
      role="img"
      aria-label={`Which of the ${width} lanes are active, over ${steps.length} steps`}
      viewBox={`0 0 ${steps.length} ${width}`}
      preserveAspectRatio="none"
      onPointerDown={seek}
      onPointerMove={seek}
    >
      <path class="active" d={activeStretches(trace)} />
      <path class="cursor" d={`M${time + 0.5} 0v${width}`} />
    </svg>
  );
}

/** Shows `columns` steps at a time, and turns the page when the cursor leaves them. */
export function Detail({ trace, time, columns, onSeek }: TimelineProps & { columns: number }) {
  const first = Math.max(0, Math.min(time - (time % columns), trace.steps.length - columns));
  const steps = trace.steps.slice(first, first + columns);
  return (
    <div class={classes("detail", trace.width > 16 && "dense")}>
      <div class="lane-names" aria-hidden="true">
        <b>block</b>
        {trace.iterations.map((_, lane) => (
          <span>lane {lane}</span>
        ))}
      </div>
      {steps.map(({ block, active }, at) => (
        <button
          type="button"
          tabIndex={-1}
          class={`moment colour-${block % BLOCK_COLOURS}`}
          aria-label={`Block ${block}, ${active.filter(Boolean).length} of ${trace.width} lanes active`}
          aria-current={first + at === time}
          onClick={() => onSeek(first + at)}
        >
          <b>{block}</b>
          {active.map((isActive) => (
            <i class={isActive ? "on" : "off"} />
          ))}
        </button>
      ))}
    </div>
  );
}
