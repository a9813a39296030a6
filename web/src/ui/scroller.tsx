// A named part of the page that scrolls.

import type { HTMLAttributes, Ref } from "preact";

export function Scroller({ label, ...rest }: HTMLAttributes<HTMLElement> & { label: string; ref?: Ref<HTMLElement> }) {
  // biome-ignore lint/a11y/noNoninteractiveTabindex: it needs the focus to be scrolled with the keyboard.
  return <section aria-label={label} tabIndex={0} {...rest} />;
}
