// The control-flow graph: linearization step by step, beside the scalar program or full if-conversion.

import { useSignalEffect } from "@preact/signals";
import { useEffect, useMemo, useState } from "preact/hooks";
import type { Graph } from "../../generated/compiler";
import type { State } from "../../state/link";
import { pointedLine, session, update } from "../../state/session";
import { Empty, IconButton, Segments, Stepper } from "../../ui/controls";
import { download } from "../../ui/download";
import { Icon } from "../../ui/icon";
import { reveal } from "../../ui/reveal";
import { Scroller } from "../../ui/scroller";
import { useJob } from "../../ui/use-job";
import { StaysScalar } from "../stays-scalar";
import type { RegionProps } from "../view";
import { Drawing } from "./drawing";
import { exportDrawings } from "./export";
import { frameAt, ifConvertedFrame, lastPosition, scalarFrame } from "./frames";
import { type Layout, layOut } from "./layout";
import { Narration } from "./narration";
import { useCamera } from "./use-camera";

const BESIDE = { scalar: "Before", "if-converted": "Full if-conversion" } as const;
const ZOOM_STEP = 1.3;

export function GraphView({ region }: RegionProps) {
  return region.graph ? <PlacedGraph graph={region.graph} /> : <StaysScalar region={region} />;
}

function PlacedGraph({ graph }: { graph: Graph }) {
  const { value, error } = useJob(async (signal) => ({ graph, layout: await layOut(graph, signal) }), [graph]);
  if (error) return <Empty title="The graph could not be drawn">{error}</Empty>;
  return value ? <Player {...value} /> : <Empty title="Laying out the graph…" />;
}

function Player({ graph, layout }: { graph: Graph; layout: Layout }) {
  const last = lastPosition(graph);
  const position = Math.min(session.step.value ?? last, last);
  const beside = session.beside.value;
  const frame = useMemo(() => frameAt(graph, position), [graph, position]);
  const besideFrame = useMemo(
    () => (beside === "scalar" ? scalarFrame(graph) : ifConvertedFrame(graph)),
    [graph, beside],
  );
  const title = position === last ? "After linearization" : position === 0 ? "Start" : `Step ${position}`;

  const { canvas, fitsTwo, scale, handlers, zoom, fit } = useCamera(layout);
  // With room for only one drawing, this says which.
  const [isComparing, setComparing] = useState(false);
  useEffect(() => setComparing(false), [position]);
  useEffect(() => reveal(canvas.current, ".visited"), [position]);
  useSignalEffect(() => {
    if (pointedLine.value !== null) requestAnimationFrame(() => reveal(canvas.current, ".pointed"));
  });
  const save = () => canvas.current && download("graph.svg", exportDrawings(canvas.current), "image/svg+xml");

  return (
    <div class="graph-view">
      <div class="graph-headings">
        <Segments
          label="Compare with"
          value={fitsTwo || isComparing ? beside : null}
          options={[
            ["scalar", BESIDE.scalar],
            ["if-converted", BESIDE["if-converted"]],
            ...(fitsTwo ? [] : [[null, title] as const]),
          ]}
          onChange={(beside: State["beside"] | null) => {
            setComparing(beside !== null);
            if (beside) update({ beside });
          }}
        />
        {fitsTwo && <h2>{title}</h2>}
      </div>
      <Scroller class="canvas" label="Graphs" ref={canvas} {...handlers}>
        <div class="drawings" style={{ "--drawing-width": `${layout.width * scale}px` }}>
          {(fitsTwo || isComparing) && (
            <Drawing label={BESIDE[beside]} graph={graph} layout={layout} frame={besideFrame} />
          )}
          {(fitsTwo || !isComparing) && <Drawing label={title} graph={graph} layout={layout} frame={frame} />}
        </div>
      </Scroller>
      <div class="graph-tools">
        <Key />
        <IconButton icon="minus" label="Zoom out" onClick={() => zoom(1 / ZOOM_STEP)} />
        <IconButton icon="plus" label="Zoom in" onClick={() => zoom(ZOOM_STEP)} />
        <IconButton icon="fit" label="Show the whole graph" onClick={fit} />
        <IconButton icon="download" label="Export as SVG" onClick={save} />
      </div>
      <div class="dock">
        <Stepper
          unit="step"
          value={position}
          last={last}
          paceMs={2200}
          onChange={(step) => update({ step: step === last ? null : step })}
        />
        <Narration graph={graph} position={position} />
      </div>
    </div>
  );
}

function Key() {
  return (
    <div class="key">
      <span>
        <Icon name="divergent" /> divergent branch
      </span>
      <span>
        <Icon name="join" /> join
      </span>
      <span>
        <i class="masked" /> masked
      </span>
      <span>
        <i class="added" /> new edge
      </span>
      <span title="Taken in place of the block, when no lane is in it">
        <i class="skip" /> no lane left
      </span>
    </div>
  );
}
