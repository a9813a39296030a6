// One group of iterations as the lock-step interpreter runs it, on the program's own data.

import { useEffect } from "preact/hooks";
import type { Graph, Trace } from "../../generated/compiler";
import type { State } from "../../state/link";
import { pointedSource, session, update } from "../../state/session";
import { traceOf } from "../../state/trace";
import { type Bar, Bars } from "../../ui/bars";
import { classes, Empty, IconButton, Prose, Segments, Stepper } from "../../ui/controls";
import { stopPointing, wholeLine } from "../../ui/pointing";
import { Scroller } from "../../ui/scroller";
import { useJob } from "../../ui/use-job";
import { useRoom } from "../../ui/use-room";
import { percent, sentence } from "../../ui/words";
import { StaysScalar } from "../stays-scalar";
import type { RegionProps } from "../view";
import { Memory } from "./memory";
import { Refill } from "./refill";
import { Detail, Overview } from "./timeline";
import { Values } from "./values";

const COLUMN_PIXELS = 26;
const LANE_NAME_PIXELS = 52;

export function LanesView(props: RegionProps) {
  const { graph } = props.region;
  return graph ? <TracedLanes {...props} graph={graph} /> : <StaysScalar region={props.region} />;
}

function TracedLanes(props: RegionProps & { graph: Graph }) {
  const { request, index } = props;
  const group = session.group.value;
  const { value, error, busy } = useJob(
    async () => ({ ...props, trace: await traceOf(request, index, group) }),
    [request, index, group],
  );
  if (value) return <Lanes {...value} isBusy={busy} />;
  if (busy) return <Empty title="Running the program…" />;
  return (
    <Empty title="The lanes cannot be shown">
      <span>
        <Prose text={sentence(error ?? "")} />
      </span>
      {group !== null && (
        <button type="button" onClick={() => update({ group: null, time: null })}>
          Pick a group for me
        </button>
      )}
    </Empty>
  );
}

function Lanes({ trace, isBusy, ...subject }: RegionProps & { trace: Trace; graph: Graph; isBusy: boolean }) {
  const { request, region, index, graph } = subject;
  const [sheet, room] = useRoom();
  const pictures: [State["picture"], string][] = [["steps", "Steps"]];
  if (region.brush.length > 1) pictures.push(["memory", "Tile"]);
  else if (trace.memory.length > 0) pictures.push(["memory", "Memory"]);
  if (region.decisions.some(({ kind }) => kind === "refill")) pictures.push(["refill", "Refill"]);
  const picture = pictures.some(([name]) => name === session.picture.value) ? session.picture.value : "steps";

  return (
    <Scroller class={classes("sheet lanes", isBusy && "busy")} label="Lanes" ref={sheet}>
      <div class="lanes-heading">
        <Segments label="Picture" value={picture} options={pictures} onChange={(picture) => update({ picture })} />
        <GroupPicker trace={trace} />
      </div>
      {picture === "steps" && <Steps trace={trace} graph={graph} source={request.source} pixels={room.width} />}
      {picture === "memory" && <Memory trace={trace} brush={region.brush} />}
      {picture === "refill" && <Refill request={request} region={index} group={trace.group} />}
    </Scroller>
  );
}

function Steps({ trace, graph, source, pixels }: { trace: Trace; graph: Graph; source: string; pixels: number }) {
  const last = Math.max(0, trace.steps.length - 1);
  const time = Math.min(session.time.value ?? 0, last);
  const step = trace.steps[time];
  const seek = (time: number) => update({ time });
  const columns = Math.max(4, Math.floor((pixels - LANE_NAME_PIXELS) / COLUMN_PIXELS));
  useEffect(() => {
    pointedSource.value = step?.lines.map(wholeLine) ?? [];
    return stopPointing;
  }, [step]);

  return (
    <>
      <p class="headline">
        <b>{percent(trace.utilization.useful / (trace.utilization.total || 1))}</b> of this group's lanes do useful work{" "}
        {session.group.value === null && trace.groups > 1 && trace.utilization.useful < trace.utilization.total && (
          <small>(the most divergent of {trace.groups_complete ? "all" : `the first ${trace.groups}`})</small>
        )}
      </p>
      {trace.steps.length > columns && <Overview trace={trace} time={time} onSeek={seek} />}
      <Detail trace={trace} time={time} columns={columns} onSeek={seek} />
      <Stepper unit="moment" value={time} last={last} paceMs={250} onChange={seek} />
      {step && (
        <h2 class="now">
          Step {time + 1} of {trace.steps.length}
          {trace.truncated && " (cut short)"} · block {step.block} {graph.blocks[step.block]?.name} ·{" "}
          {step.active.filter(Boolean).length} of {trace.width} lanes active
        </h2>
      )}
      <Values trace={trace} time={time} />
      <UsefulWork trace={trace} graph={graph} source={source} />
    </>
  );
}

function GroupPicker({ trace }: { trace: Trace }) {
  const group = session.group.value ?? trace.group;
  const pick = (wanted: number) => {
    const highest = trace.groups_complete ? trace.groups - 1 : Number.MAX_SAFE_INTEGER;
    if (Number.isFinite(wanted)) update({ group: Math.max(0, Math.min(highest, Math.round(wanted))), time: null });
  };
  return (
    <div class="group-picker">
      <label class="field">
        <span>Group</span>
        <input
          type="number"
          min={0}
          value={group}
          onChange={({ currentTarget }) => pick(currentTarget.valueAsNumber)}
        />
      </label>
      {trace.groups_complete && <span>of {trace.groups}</span>}
      <IconButton icon="previous" label="Previous group" onClick={() => pick(group - 1)} />
      <IconButton icon="next" label="Next group" onClick={() => pick(group + 1)} />
    </div>
  );
}

function UsefulWork({ trace, graph, source }: { trace: Trace; graph: Graph; source: string }) {
  const lines = source.split(/\r\n?|\n/);
  const bar = (line: number | undefined, fallback: string, { useful, total }: Trace["utilization"]): Bar => ({
    label: (
      <>
        <small>{line}</small> <code>{lines[(line ?? 0) - 1]?.trim() ?? fallback}</code>
      </>
    ),
    value: useful / (total || 1),
    text: percent(useful / (total || 1)),
    source: line === undefined ? undefined : wholeLine(line),
  });
  const loops = trace.loops.map((loop) =>
    bar(graph.blocks[loop.header]?.source[0]?.line, `block ${loop.header}`, loop),
  );
  return (
    <>
      {loops.length > 0 && <h2>Useful work in each loop</h2>}
      {loops.length > 0 && <Bars label="Useful work in each loop" full={1} bars={loops} />}
      <h2>Useful work on each line</h2>
      <Bars label="Useful work on each line" full={1} bars={trace.lines.map((line) => bar(line.line, "", line))} />
    </>
  );
}
