// The idle lanes of a divergent loop, before and after lane refill, on one scale of time.

import { tracer } from "../../compiler/client";
import type { Launch, Request } from "../../generated/compiler";
import { Prose } from "../../ui/controls";
import { useJob } from "../../ui/use-job";
import { counted, percent, sentence } from "../../ui/words";
import { laneStretch } from "./timeline";

function sum(numbers: number[]): number {
  return numbers.reduce((total, next) => total + next, 0);
}

function duration({ trips }: Launch): number {
  return Math.max(...trips);
}

export function Refill({ request, region, group }: { request: Request; region: number; group: number }) {
  const { value, error, busy } = useJob(
    (signal) => tracer.run((api) => api.traceRefill(request, region, group), signal),
    [request, region, group],
  );
  if (!value) {
    const phrase = busy ? "running the program…" : (error ?? "the lanes of this loop are not refilled");
    return (
      <p class="about">
        <Prose text={sentence(phrase)} />
      </p>
    );
  }
  const longest = Math.max(1, ...[value.before, value.after].map((launches) => sum(launches.map(duration))));
  return (
    <>
      <p class="about">
        {counted(value.before.length, "group")} from this one on, in the divergent loop. Lanes run down and time runs
        across; a gap is an idle lane. With refill, the last few lanes of a group wait in a queue until they make a full
        group.
      </p>
      <Occupancy title="Without refill" launches={value.before} longest={longest} />
      <Occupancy title="With refill" launches={value.after} longest={longest} />
      <div class="key">
        <span>
          <i class="swatch fresh" /> new iterations
        </span>
        <span>
          <i class="swatch resumed" /> from the queue
        </span>
      </div>
    </>
  );
}

function Occupancy({ title, launches, longest }: { title: string; launches: Launch[]; longest: number }) {
  const width = launches[0]?.trips.length ?? 1;
  const paths = { fresh: "", resumed: "" };
  let time = 0;
  for (const launch of launches) {
    const stretches = launch.trips.map((trips, lane) => laneStretch(lane, time, time + trips));
    paths[launch.resumed ? "resumed" : "fresh"] += stretches.join("");
    time += duration(launch);
  }
  const busy = sum(launches.flatMap(({ trips }) => trips)) / (time * width || 1);
  return (
    <figure class="occupancy">
      <figcaption>
        <b>{title}</b>
        <span>
          {percent(busy)} of the lanes busy, over {counted(time, "trip")}
        </span>
      </figcaption>
      <svg role="img" aria-label={title} viewBox={`0 0 ${longest} ${width}`} preserveAspectRatio="none">
        <rect width={time} height={width} />
        <path class="fresh" d={paths.fresh} />
        <path class="resumed" d={paths.resumed} />
      </svg>
    </figure>
  );
}
