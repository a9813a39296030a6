// Links a piece of a view to the source, in both directions.

import type { Location } from "../generated/compiler";
import { pointedLine, pointedSource } from "../state/session";

/** The handlers that make an element light up its source while it has the pointer or the focus. */
export function pointsAt(locations: readonly Location[]) {
  const point = () => {
    pointedSource.value = locations;
  };
  return { onPointerEnter: point, onFocus: point, onPointerLeave: stopPointing, onBlur: stopPointing };
}

export function stopPointing() {
  pointedSource.value = [];
}

/** Whether the editor points at the line that a location starts on. */
export function isPointedAt(location: Location | null): boolean {
  return location !== null && location.line === pointedLine.value;
}

export function wholeLine(line: number): Location {
  return { line, column: 1, end_line: line, end_column: Number.MAX_SAFE_INTEGER };
}
