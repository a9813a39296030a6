// Places a graph's blocks, loops and edges with ELK.
//
// Every edge that any step shows is laid out at once, so that nothing moves from step to step.

import ELK, { type ElkExtendedEdge, type ElkNode, type ElkPoint } from "elkjs/lib/elk-api";
import type { Edge, Graph, GraphBlock } from "../../generated/compiler";
import { layoutScript } from "../../workers/assets";
import { Supervisor } from "../../workers/supervisor";

export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

export interface Layout {
  width: number;
  height: number;
  blocks: Box[];
  loops: Box[];
  /** By `routeKey`. */
  routes: Map<string, ElkPoint[]>;
}

/** The measures of a block's text, which is set in a font of fixed width. */
export const TEXT = { characterWidth: 6.6, lineHeight: 15, headHeight: 21, padding: 8 };
const MAX_COLUMNS = 34;
const MAX_LINES = 5;
const LARGE_GRAPH_BLOCKS = 60;

export function shorten(text: string, columns = MAX_COLUMNS): string {
  const characters = [...text.trim().replace(/\s+/g, " ")];
  return characters.length > columns ? `${characters.slice(0, columns - 1).join("")}…` : characters.join("");
}

export function blockLines({ source }: GraphBlock): string[] {
  const lines = source.map((excerpt) => shorten(excerpt.text));
  return lines.length > MAX_LINES
    ? [...lines.slice(0, MAX_LINES - 1), `… ${lines.length - MAX_LINES + 1} more`]
    : lines;
}

export function blockName({ name }: GraphBlock): string {
  return shorten(name, MAX_COLUMNS - 12);
}

export function routeKey({ from, to }: Pick<Edge, "from" | "to">): string {
  return `${from}>${to}`;
}

function blockNode(block: GraphBlock, index: number): ElkNode {
  const lines = blockLines(block);
  const headColumns =
    `${index}`.length + blockName(block).length + 5 + (block.join ? 2 : 0) + (block.divergent ? 2 : 0);
  const columns = Math.max(headColumns, ...lines.map((line) => line.length));
  return {
    id: `block${index}`,
    width: Math.ceil(columns * TEXT.characterWidth) + 2 * TEXT.padding,
    height: TEXT.headHeight + (lines.length ? lines.length * TEXT.lineHeight + TEXT.padding : 0),
    ports: [],
    layoutOptions: { "elk.portConstraints": "FIXED_SIDE", "elk.portAlignment.default": "CENTER" },
  };
}

/** An edge that goes back up is laid out as one that goes down, between the blocks' sides. */
function connect(blocks: ElkNode[], edge: Edge, isScalar: boolean): ElkExtendedEdge {
  const id = routeKey(edge);
  const isBack = edge.to <= edge.from;
  const port = (block: number, end: string, side: string) => {
    blocks[block]?.ports?.push({ id: `${id}${end}`, layoutOptions: { "elk.port.side": isBack ? "EAST" : side } });
    return [`${id}${end}`];
  };
  return {
    id,
    sources: port(Math.min(edge.from, edge.to), "upper", "SOUTH"),
    targets: port(Math.max(edge.from, edge.to), "lower", "NORTH"),
    layoutOptions: { "elk.layered.priority.straightness": isScalar && !isBack ? "5" : "0" },
  };
}

/** The graph as ELK takes it. It holds no text, so an edit that leaves the sizes alone needs no new layout. */
export function describe(graph: Graph): ElkNode {
  const spacing = {
    "elk.spacing.nodeNode": "16",
    "elk.spacing.edgeNode": "12",
    "elk.spacing.edgeEdge": "10",
    "elk.spacing.portPort": "26",
    "elk.layered.spacing.nodeNodeBetweenLayers": "26",
    "elk.layered.spacing.edgeNodeBetweenLayers": "13",
    "elk.layered.spacing.edgeEdgeBetweenLayers": "7",
    "elk.layered.nodePlacement.strategy":
      graph.blocks.length > LARGE_GRAPH_BLOCKS ? "BRANDES_KOEPF" : "NETWORK_SIMPLEX",
  };
  const root: ElkNode = {
    id: "root",
    children: [],
    layoutOptions: {
      ...spacing,
      "elk.algorithm": "layered",
      "elk.direction": "DOWN",
      "elk.hierarchyHandling": "INCLUDE_CHILDREN",
      "elk.json.shapeCoords": "ROOT",
      "elk.json.edgeCoords": "ROOT",
      "elk.padding": "[top=6,left=6,bottom=6,right=6]",
      "elk.layered.thoroughness": graph.blocks.length > LARGE_GRAPH_BLOCKS ? "1" : "7",
    },
  };
  const loops: ElkNode[] = graph.loops.map((_, index) => ({
    id: `loop${index}`,
    children: [],
    layoutOptions: { ...spacing, "elk.padding": "[top=20,left=10,bottom=8,right=10]" },
  }));
  const blocks = graph.blocks.map(blockNode);
  const adopt = (parent: number | null | undefined, child: ElkNode) =>
    (loops[parent ?? -1] ?? root).children?.push(child);
  for (const [index, node] of blocks.entries()) adopt(graph.blocks[index]?.in_loop, node);
  for (const [index, node] of loops.entries()) adopt(graph.loops[index]?.parent, node);

  const changed = graph.steps.flatMap((step) => step.changes.map(({ edge }) => edge));
  const everyEdge = [...graph.before, ...changed, ...graph.after, ...graph.if_converted];
  const scalar = new Set(graph.before.map(routeKey));
  const distinct = new Map(everyEdge.map((edge) => [routeKey(edge), edge]));
  root.edges = [...distinct].map(([key, edge]) => connect(blocks, edge, scalar.has(key)));
  return root;
}

function read(root: ElkNode): Layout {
  const layout: Layout = { width: root.width ?? 0, height: root.height ?? 0, blocks: [], loops: [], routes: new Map() };
  const visit = ({ id, x = 0, y = 0, width = 0, height = 0, children = [] }: ElkNode) => {
    const [, kind, index] = /^(block|loop)(\d+)$/.exec(id) ?? [];
    if (kind) (kind === "block" ? layout.blocks : layout.loops)[Number(index)] = { x, y, width, height };
    children.forEach(visit);
  };
  visit(root);
  for (const { id, sections = [] } of root.edges ?? []) {
    const points = sections.flatMap((section) => [section.startPoint, ...(section.bendPoints ?? []), section.endPoint]);
    const [from = 0, to = 0] = id.split(">").map(Number);
    layout.routes.set(id, to < from ? points.reverse() : points);
  }
  return layout;
}

const engine = new Supervisor(
  async () => {
    const worker = new Worker(await layoutScript(), { name: "The layout" });
    return { worker, api: new ELK({ workerFactory: () => worker, algorithms: ["layered"] }) };
  },
  { name: "The graph's layout", limitSeconds: 60, interrupts: false },
);

let last: { key: string; layout: Layout } | undefined;

export async function layOut(graph: Graph, signal: AbortSignal): Promise<Layout> {
  const description = describe(graph);
  const key = JSON.stringify(description);
  if (last?.key !== key) last = { key, layout: read(await engine.run((elk) => elk.layout(description), signal)) };
  return last.layout;
}
