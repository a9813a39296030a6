// The iterations of one group, as a brush on the iteration space, and the memory that they touch.

import type { Footprint, Stretch, Trace } from "../../generated/compiler";
import { classes } from "../../ui/controls";
import { counted } from "../../ui/words";

const CELL_PIXELS = 14;
const MOST_PIXELS_HIGH = 230;
/** Beyond this many cells across or down, they are too small for lines between them. */
const MOST_RULED_CELLS = 100;
/** Neighbouring tiles to draw, across and down. */
const TILES = { across: 3, down: 2 };

export function Memory({ trace, brush }: { trace: Trace; brush: number[] }) {
  const unit = brush.length > 1 ? "tile" : "group";
  return (
    <>
      {brush.length > 1 && <Brush brush={brush} />}
      <h2>The memory that this {unit} touches</h2>
      {trace.memory.length === 0 ? (
        <p class="about">It touches none but its own, or too much to draw.</p>
      ) : (
        <div class="key">
          <span>
            <i class="swatch read" /> read
          </span>
          <span>
            <i class="swatch written" /> written
          </span>
          <span>
            <i class="swatch read written" /> both
          </span>
        </div>
      )}
      <div class="footprints">
        {trace.memory.map((footprint) => (
          <Touched footprint={footprint} />
        ))}
      </div>
    </>
  );
}

/** The lines between the cells of a grid, every so many cells. */
function rules(columns: number, rows: number, across = 1, down = 1): string {
  const upright = Array.from({ length: columns / across + 1 }, (_, at) => `M${at * across} 0v${rows}`);
  const level = Array.from({ length: rows / down + 1 }, (_, at) => `M0 ${at * down}h${columns}`);
  return [...upright, ...level].join("");
}

function gridProps(label: string, columns: number, rows: number) {
  const height = Math.min(MOST_PIXELS_HIGH, rows * CELL_PIXELS);
  const width = columns * Math.max(height / rows, CELL_PIXELS / 2);
  return {
    class: "cells",
    role: "img" as const,
    "aria-label": label,
    viewBox: `0 0 ${columns} ${rows}`,
    preserveAspectRatio: "none",
    style: { width: `${width}px`, height: `${height}px` },
  };
}

function Brush({ brush }: { brush: number[] }) {
  const [lanes = 1, rows = 1, ...outer] = brush.toReversed();
  const planes = outer.reduce((product, size) => product * size, 1);
  const [across, down] = [lanes * TILES.across, rows * TILES.down];
  return (
    <>
      <h2>The brush, on the iteration space</h2>
      <p class="about">
        A tile is {brush.join(" × ")} iterations, which run together. Each of its rows is one vector of {lanes} lanes
        {planes > 1 && `, and it is ${planes} such planes deep`}.
      </p>
      <figure class="brush">
        <span class="across">inner loop, across the lanes →</span>
        <span class="down">outer loop →</span>
        <svg {...gridProps(`A brush of ${brush.join(" × ")} among its neighbours`, across, down)}>
          <title>One tile, among its neighbours</title>
          <rect class="tile" width={lanes} height={rows} />
          <path class="rule" d={rules(across, down, across > MOST_RULED_CELLS ? lanes : 1)} />
          <path class="border" d={rules(across, down, lanes, rows)} />
        </svg>
      </figure>
    </>
  );
}

/** Gives each row its place in the picture, where any number of untouched rows is one empty row. */
function packRows(stretches: Stretch[]): Map<number, number> {
  const places = new Map<number, number>();
  let next = 0;
  for (const { row } of stretches) {
    if (places.has(row)) continue;
    if (places.size > 0 && !places.has(row - 1)) next++;
    places.set(row, next++);
  }
  return places;
}

function Touched({ footprint }: { footprint: Footprint }) {
  const { element_bytes, accesses, elements, cache_lines, pitch, stretches, truncated } = footprint;
  const name = footprint.name ?? "A block of the heap";
  const places = packRows(stretches);
  const rows = Math.max(...places.values()) + 1;
  const columns = Math.max(...stretches.map(({ column, length }) => column + length));
  return (
    <figure class="footprint">
      <figcaption>
        <b>{footprint.name ? <code>{name}</code> : name}</b>
        <span>
          {counted(accesses, "access", "accesses")} to {counted(elements, "element")} of{" "}
          {counted(element_bytes, "byte")}, in {counted(cache_lines, "cache line")}.
          {pitch !== null && ` Rows lie ${pitch} elements apart.`}
          {pitch === null && stretches.length > 1 && ` They span ${columns} elements.`}
          {truncated && " Only the first are drawn."}
        </span>
      </figcaption>
      <svg {...gridProps(`The touched part of ${name}`, columns, rows)}>
        <title>{name}</title>
        {stretches.map(({ row, column, length, read, written }) => (
          <rect
            class={classes(read && "read", written && "written")}
            x={column}
            y={places.get(row)}
            width={length}
            height={1}
          />
        ))}
        {Math.max(columns, 2 * rows) <= MOST_RULED_CELLS && <path class="rule" d={rules(columns, rows)} />}
      </svg>
    </figure>
  );
}
