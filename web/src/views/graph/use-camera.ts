// Pan and zoom for the graph's canvas. Panning is the browser's own scrolling, so touch and keys work as anywhere.

import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { useRoom } from "../../ui/use-room";
import type { Layout } from "./layout";

const MIN_SCALE = 0.05;
const MAX_SCALE = 3;
/** A first view is never smaller than this, since its text could not be read. */
const LEGIBLE_SCALE = 0.72;
const LARGEST_FIT = 1.15;
const MARGIN = 12;
/** Below this width two drawings side by side could not be read. */
const ROOM_FOR_TWO = 560;

export function useCamera(layout: Layout) {
  const [canvas, room] = useRoom();
  const [chosenScale, setChosenScale] = useState<number | null>(null);
  /** The point to hold still while zooming: where it is in the canvas, and how far along the drawings. */
  const anchor = useRef<{ x: number; y: number; across: number; down: number }>(null);

  const fitsTwo = room.width === 0 || room.width >= ROOM_FOR_TWO;
  const widthFit = (room.width / (fitsTwo ? 2 : 1) - 2 * MARGIN) / layout.width;
  const wholeFit = Math.min(LARGEST_FIT, widthFit, (room.height - 2 * MARGIN) / layout.height);
  const scale = Math.max(MIN_SCALE, chosenScale ?? Math.max(wholeFit, Math.min(LEGIBLE_SCALE, widthFit)));

  useLayoutEffect(() => {
    const [element, held] = [canvas.current, anchor.current];
    if (element && held) {
      element.scrollTo(held.across * element.scrollWidth - held.x, held.down * element.scrollHeight - held.y);
    }
    anchor.current = null;
  }, [scale]);

  const zoom = (factor: number, x = room.width / 2, y = room.height / 2) => {
    if (!canvas.current) return;
    const { scrollLeft, scrollTop, scrollWidth, scrollHeight } = canvas.current;
    anchor.current = { x, y, across: (scrollLeft + x) / scrollWidth, down: (scrollTop + y) / scrollHeight };
    setChosenScale(Math.max(MIN_SCALE, Math.min(MAX_SCALE, scale * factor)));
  };

  const handlers = {
    onWheel(event: WheelEvent) {
      // A pinch on a touchpad arrives as a wheel with the control key.
      if (!(event.ctrlKey || event.metaKey) || !canvas.current) return;
      event.preventDefault();
      const { left, top } = canvas.current.getBoundingClientRect();
      zoom(Math.exp(-Math.max(-30, Math.min(30, event.deltaY)) / 120), event.clientX - left, event.clientY - top);
    },
    onPointerMove(event: PointerEvent) {
      if (event.pointerType !== "mouse" || event.buttons !== 1) return;
      canvas.current?.scrollBy(-event.movementX, -event.movementY);
    },
  };

  return { canvas, fitsTwo, scale, handlers, zoom, fit: () => setChosenScale(wholeFit) };
}
