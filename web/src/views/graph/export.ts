// Writes the drawings on the page into one SVG file that stands by itself.

const SVG = "http://www.w3.org/2000/svg";
const MARGIN = 24;
const TITLE_HEIGHT = 28;
const PAINT = ["fill", "stroke", "stroke-width", "stroke-dasharray", "stroke-linecap", "opacity"];
const TYPE = ["font-family", "font-size", "font-weight", "paint-order", "text-anchor"];

/** Control characters, which a C string may hold and XML may not. */
const NOT_XML = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

function element(name: string, attributes: Record<string, string | number>): SVGElement {
  const created = document.createElementNS(SVG, name);
  for (const [attribute, value] of Object.entries(attributes)) created.setAttribute(attribute, String(value));
  return created;
}

/** The file has no style sheet, so each shape carries its present looks as attributes. */
function withOwnLooks(drawing: SVGSVGElement): Node[] {
  const copy = drawing.cloneNode(true) as SVGSVGElement;
  const shapes = "rect, path, text, tspan";
  const copies = copy.querySelectorAll(shapes);
  for (const [at, shape] of drawing.querySelectorAll(shapes).entries()) {
    const style = getComputedStyle(shape);
    for (const property of shape instanceof SVGTextContentElement ? [...PAINT, ...TYPE] : PAINT) {
      copies[at]?.setAttribute(property, style.getPropertyValue(property));
    }
  }
  return [...copy.childNodes];
}

export function exportDrawings(canvas: HTMLElement): string {
  const { backgroundColor, color, fontFamily } = getComputedStyle(canvas);
  const file = element("svg", { "font-family": fontFamily });
  file.append(element("rect", { width: "100%", height: "100%", fill: backgroundColor }));
  let [width, height] = [MARGIN, 0];
  for (const drawing of canvas.querySelectorAll<SVGSVGElement>("svg.drawing")) {
    const title = element("text", { y: -12, fill: color, "font-size": 13, "font-weight": 600 });
    title.textContent = drawing.getAttribute("aria-label");
    const group = element("g", { transform: `translate(${width} ${MARGIN + TITLE_HEIGHT})` });
    group.append(title, ...withOwnLooks(drawing));
    file.append(group);
    width += drawing.viewBox.baseVal.width + MARGIN;
    height = Math.max(height, drawing.viewBox.baseVal.height + TITLE_HEIGHT + 2 * MARGIN);
  }
  file.setAttribute("viewBox", `0 0 ${width} ${height}`);
  return new XMLSerializer().serializeToString(file).replace(NOT_XML, "\ufffd");
}
