// Replays the report's steps, to give the edges that are drawn at each one.

import type { Change, Deferral, Edge, Graph, Phase } from "../../generated/compiler";
import { routeKey } from "./layout";

export interface DrawnEdge extends Edge {
  change?: Change;
}

/** One picture of the graph. */
export interface Frame {
  edges: DrawnEdge[];
  /** The block that the step is about. */
  visited?: number;
  deferred?: Deferral[];
  /** Whether a phase is done with a block: then its branch, or the loop that it heads, no longer diverges. */
  isDone: (phase: Phase, block: number) => boolean;
}

function edgeKey(edge: Edge): string {
  return `${routeKey(edge)} ${edge.kind}`;
}

/** Position 0 is the scalar program, position n is step n, and one more is the result. */
export function lastPosition(graph: Graph): number {
  return graph.steps.length + 1;
}

export function scalarFrame(graph: Graph): Frame {
  return { edges: graph.before, isDone: () => false };
}

export function ifConvertedFrame(graph: Graph): Frame {
  return { edges: graph.if_converted, isDone: () => true };
}

export function frameAt(graph: Graph, position: number): Frame {
  const step = graph.steps[position - 1];
  if (!step) return position === 0 ? scalarFrame(graph) : result(graph);

  const edges = new Map<string, DrawnEdge>(graph.before.map((edge) => [edgeKey(edge), edge]));
  for (const { edge, change } of graph.steps.slice(0, position - 1).flatMap(({ changes }) => changes)) {
    if (change === "removed") edges.delete(edgeKey(edge));
    else edges.set(edgeKey(edge), edge);
  }
  for (const { edge, change } of step.changes) edges.set(edgeKey(edge), { ...edge, change });

  // Two edges between the same blocks share a route, where the one that stays must be the one seen.
  const staying = new Set([...edges.values()].filter(({ change }) => change !== "removed").map(routeKey));
  const drawn = [...edges.values()].filter((edge) => edge.change !== "removed" || !staying.has(routeKey(edge)));
  const done = new Set(graph.steps.slice(0, position - 1).map(({ phase, block }) => `${phase} ${block}`));
  const isDone = (phase: Phase, block: number) => done.has(`${phase} ${block}`);
  return { edges: drawn, visited: step.block, deferred: step.deferred, isDone };
}

function result({ before, after }: Graph): Frame {
  const scalar = new Set(before.map(routeKey));
  const edges = after.map((edge): DrawnEdge => (scalar.has(routeKey(edge)) ? edge : { ...edge, change: "added" }));
  return { edges, isDone: () => true };
}
