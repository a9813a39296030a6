// Scrolls one pane, and not the page around it.

/** Brings the first match into the middle of the pane, unless some match is in sight already. */
export function reveal(pane: Element | null, selector: string) {
  if (!pane) return;
  const outer = pane.getBoundingClientRect();
  const boxes = [...pane.querySelectorAll(selector)].map((match) => match.getBoundingClientRect());
  if (!boxes[0] || boxes.some(({ top, bottom }) => top >= outer.top && bottom <= outer.bottom)) return;
  pane.scrollBy(0, boxes[0].top + boxes[0].height / 2 - outer.top - outer.height / 2);
}
