// Lines of code, each tied to the source that it came from.

import { useComputed, useSignalEffect } from "@preact/signals";
import { useLayoutEffect, useMemo, useRef } from "preact/hooks";
import type { MarkedLine } from "../../compiler/diff";
import { pointedLine } from "../../state/session";
import { classes } from "../../ui/controls";
import { isPointedAt, pointsAt } from "../../ui/pointing";
import { reveal } from "../../ui/reveal";
import { Scroller } from "../../ui/scroller";

/** Lines are drawn in chunks, so that the browser can skip those out of sight and pointing redraws only a few. */
const CHUNK_LINES = 100;
const SIGNS = { added: "+", removed: "−" };

/** `subject` names what is listed: when it changes, the listing starts again from its first change. */
export function Listing({ lines, subject }: { lines: MarkedLine[]; subject: string }) {
  const listing = useRef<HTMLElement>(null);
  const chunks = useMemo(() => {
    const count = Math.ceil(lines.length / CHUNK_LINES);
    return Array.from({ length: count }, (_, at) => lines.slice(at * CHUNK_LINES, (at + 1) * CHUNK_LINES));
  }, [lines]);

  useLayoutEffect(() => {
    listing.current?.scrollTo(0, 0);
    reveal(listing.current, ".added, .removed");
  }, [subject]);
  useSignalEffect(() => {
    if (pointedLine.value !== null) requestAnimationFrame(() => reveal(listing.current, ".pointed"));
  });

  return (
    <Scroller class="listing" label="Code" ref={listing}>
      {chunks.map((chunk) => (
        <Chunk key={chunk} lines={chunk} />
      ))}
    </Scroller>
  );
}

function Chunk({ lines }: { lines: MarkedLine[] }) {
  const hasPointed = useComputed(() => lines.some(({ location }) => isPointedAt(location))).value;
  return (
    <div class="chunk" style={{ "--lines": lines.length }}>
      {lines.map(({ text, location, change }) => (
        <div
          class={classes("line", change, hasPointed && isPointedAt(location) && "pointed")}
          data-line={location?.line}
          {...pointsAt(location ? [location] : [])}
        >
          <span class="sign">{change && SIGNS[change]}</span>
          <Coloured text={text} />
        </div>
      ))}
    </div>
  );
}

/** Sets headings and remarks apart from instructions. All the listings indent instructions, and only those. */
function Coloured({ text }: { text: string }) {
  const [, code, remark] = /^(.*?)((?:^|\s)(?:;|\/\/|# ).*)?$/s.exec(text) ?? [];
  return (
    <code class={/^\S/.test(text) ? "heading" : ""}>
      {code}
      {remark && <span class="remark">{remark}</span>}
    </code>
  );
}
