// One frame of a graph, as SVG.

import { useComputed } from "@preact/signals";
import type { ElkPoint } from "elkjs/lib/elk-api";
import type { EdgeKind, Graph, GraphBlock, GraphLoop } from "../../generated/compiler";
import { classes } from "../../ui/controls";
import { iconPath } from "../../ui/icon";
import { isPointedAt, pointsAt } from "../../ui/pointing";
import type { DrawnEdge, Frame } from "./frames";
import { type Box, blockLines, blockName, type Layout, routeKey, TEXT } from "./layout";

const CORNER_RADIUS = 7;
const ARROW_LENGTH = 6;
const EDGE_LABELS = new Map<EdgeKind, string>([
  ["then", "yes"],
  ["else", "no"],
  ["skip", "none"],
]);

interface DrawingProps {
  label: string;
  graph: Graph;
  layout: Layout;
  frame: Frame;
}

export function Drawing({ label, graph, layout, frame }: DrawingProps) {
  const deferred = new Set(frame.deferred?.map(({ to }) => to));
  return (
    <svg class="drawing" role="img" aria-label={label} viewBox={`0 0 ${layout.width} ${layout.height}`}>
      {graph.loops.map((loop, index) => {
        const box = layout.loops[index];
        return (
          box && (
            <Loop
              loop={loop}
              box={box}
              header={layout.blocks[loop.header] ?? box}
              isDone={frame.isDone("loops", loop.header)}
            />
          )
        );
      })}
      {frame.edges.map((edge) => (
        <Arrow key={`${routeKey(edge)} ${edge.kind}`} edge={edge} points={layout.routes.get(routeKey(edge)) ?? []} />
      ))}
      {graph.blocks.map((block, index) => {
        const state = classes(index === frame.visited && "visited", deferred.has(index) && "deferred");
        const box = layout.blocks[index];
        return (
          box && <Block block={block} index={index} box={box} state={state} isDone={frame.isDone("linearize", index)} />
        );
      })}
    </svg>
  );
}

function moveTo({ x, y }: ElkPoint): string {
  return `translate(${x} ${y})`;
}

function Loop({ loop, box, header, isDone }: { loop: GraphLoop; box: Box; header: Box; isDone: boolean }) {
  // The label keeps away from the edge that comes in to the header.
  const isRight = header.x + header.width / 2 < box.x + box.width / 2;
  const diverges = loop.divergent && !isDone;
  return (
    <g class={classes("loop", diverges && "divergent")} transform={moveTo(box)}>
      <rect width={box.width} height={box.height} rx={10} />
      <text x={isRight ? box.width - 9 : 9} y={14} text-anchor={isRight ? "end" : "start"}>
        {diverges ? "divergent loop" : loop.divergent ? "made uniform" : "uniform loop"}
      </text>
    </g>
  );
}

interface BlockProps {
  block: GraphBlock;
  index: number;
  box: Box;
  state: string;
  /** Linearization has given it a mask, and taken away its divergent branch. */
  isDone: boolean;
}

function Block({ block, index, box, state, isDone }: BlockProps) {
  const isPointed = useComputed(() => block.source.some(isPointedAt)).value;
  const icons = [block.divergent && !isDone && "divergent", block.join && "join"] as const;
  const isMasked = block.masked && isDone;
  const nature = classes(...icons, isMasked && "masked");
  return (
    <g
      class={classes("block", nature, state, isPointed && "pointed")}
      data-block={index}
      transform={moveTo(box)}
      {...pointsAt(block.source)}
    >
      <title>{[`${index} ${block.name} ${nature}`, ...block.source.map(({ text }) => text)].join("\n")}</title>
      <rect width={box.width} height={box.height} rx={6} />
      {isMasked && <path class="mask" d={`M1.5 5V${box.height - 5}`} />}
      <text class="name" x={TEXT.padding} y={14.5}>
        <tspan class="index">{index}</tspan> {blockName(block)}
      </text>
      {icons
        .filter((icon) => icon !== false)
        .map((icon, at) => (
          <path class="symbol" d={iconPath(icon)} transform={`translate(${box.width - 19 - 15 * at} 4) scale(0.8)`} />
        ))}
      {blockLines(block).map((line, at) => (
        <text class="source" x={TEXT.padding} y={TEXT.headHeight + (at + 0.8) * TEXT.lineHeight}>
          {line}
        </text>
      ))}
    </g>
  );
}

/** The point that lies `distance` along the way from one point to another, but no more than half way. */
function towards(from: ElkPoint, to: ElkPoint, distance: number): string {
  const share = Math.min(0.5, distance / (Math.hypot(to.x - from.x, to.y - from.y) || 1));
  return `${from.x + (to.x - from.x) * share} ${from.y + (to.y - from.y) * share}`;
}

function roundedPath(points: ElkPoint[]): string {
  const segments = points.map((point, at) => {
    const [before, after] = [points[at - 1], points[at + 1]];
    if (!before) return `M${point.x} ${point.y}`;
    if (!after) return `L${towards(point, before, ARROW_LENGTH / 2)}`;
    return `L${towards(point, before, CORNER_RADIUS)}Q${point.x} ${point.y} ${towards(point, after, CORNER_RADIUS)}`;
  });
  return segments.join("");
}

function Arrow({ edge, points }: { edge: DrawnEdge; points: ElkPoint[] }) {
  const [start, beforeEnd, end] = [points[0], points.at(-2), points.at(-1)];
  if (!start || !beforeEnd || !end) return null;
  const degrees = (Math.atan2(end.y - beforeEnd.y, end.x - beforeEnd.x) * 180) / Math.PI;
  return (
    <g class={classes("edge", edge.kind, edge.change)} data-edge={routeKey(edge)}>
      <path class="line" d={roundedPath(points)} />
      <path class="head" d={`M0 0l${-ARROW_LENGTH} -3.5v7z`} transform={`${moveTo(end)} rotate(${degrees})`} />
      {EDGE_LABELS.has(edge.kind) && (
        <text x={start.x + 4} y={start.y + 9.5}>
          {EDGE_LABELS.get(edge.kind)}
        </text>
      )}
    </g>
  );
}
