// The page's small pictures. Those for shapes draw four lanes: level, climbing or ragged.

const PATHS = {
  uniform: "M2 13V7M6 13V7M10 13V7M14 13V7",
  strided: "M2 13v-1M6 13V9M10 13V6M14 13V3",
  varying: "M2 13V7M6 13V3M10 13v-2M14 13V5",
  divergent: "M8 2v5M8 7l-5 7M8 7l5 7",
  together: "M8 2v12M4 10l4 4 4-4",
  join: "M8 14V9M8 9L3 2M8 9l5-7",
  check: "M3 8.5l3.5 3.5L13 4",
  cross: "M4 4l8 8M12 4l-8 8",
  dash: "M4 8h8",
  plus: "M3 8h10M8 3v10",
  minus: "M3 8h10",
  first: "M4 3v10M12 3L7 8l5 5",
  previous: "M10.5 3l-5 5 5 5",
  next: "M5.5 3l5 5-5 5",
  last: "M12 3v10M4 3l5 5-5 5",
  down: "M4 6l4 4 4-4",
  play: "M5 3v10l8-5z",
  pause: "M5.5 3v10M10.5 3v10",
  fit: "M2 6V2h4M10 2h4v4M14 10v4h-4M6 14H2v-4",
  download: "M8 2v8M4.5 7L8 10.5 11.5 7M3 14h10",
  theme: "M8 2a6 6 0 1 0 0 12A6 6 0 0 0 8 2v12M8 5.5h4.5M8 8h6M8 10.5h4.5",
} as const;

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }) {
  return (
    <svg class={`icon icon-${name}`} viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}

/** For drawing an icon within another picture. It fills a square of 16 units. */
export function iconPath(name: IconName): string {
  return PATHS[name];
}
