import type { VNode } from "vue";

const circle = (x: number, y: number, r: number): string =>
  `M${x - r} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;
const RING = circle(12, 12, 9);

/** Strokes on a grid of 24. */
const PATHS = {
  overview: "M4 4h7v9H4zM15 4h5v5h-5zM15 13h5v7h-5zM4 17h7v3H4z",
  event: "M3 12h4l3-7 4 14 3-7h4",
  block: "M12 3l8 4.5v9L12 21l-8-4.5v-9zM4 7.5l8 4.5 8-4.5M12 12v9",
  transaction: "M4 8h15M15 4l4 4-4 4M20 16H5M9 12l-4 4 4 4",
  peer: "M4 4h16v6H4zM4 14h16v6H4zM8 7h.01M8 17h.01",
  domain: `${RING}M3 12h18M12 3c5 5 5 13 0 18M12 3c-5 5-5 13 0 18`,
  account: `${circle(12, 8, 4)}M4.5 20.5c1-7 14-7 15 0`,
  asset: "M5 6c0-4 14-4 14 0s-14 4-14 0v12c0 4 14 4 14 0V6M5 12c0 4 14 4 14 0",
  nft: "M7 4h10l4 5.5L12 21 3 9.5zM3 9.5h18M9 9.5L12 21l3-11.5",
  role: "M12 3l8 3v6c0 4.5-3.5 7.5-8 9-4.5-1.5-8-4.5-8-9V6z",
  trigger: "M13 3L5 14h6l-1 7 9-11h-6z",
  module: "M4 4h6.5v6.5H4zM4 13.5h6.5V20H4zM13.5 13.5H20V20h-6.5zM16.8 3l4.2 4.2-4.2 4.3-4.3-4.3z",
  settings: `M4 7h9M19 7h1M4 17h1M11 17h9${circle(16, 7, 3)}${circle(8, 17, 3)}`,
  key: `${circle(8, 15, 4.5)}M11.3 11.7L20 3M16.5 6.5l3 3`,
  search: `${circle(11, 11, 7)}M16 16l5 5`,
  plus: "M12 5v14M5 12h14",
  minus: "M5 12h14",
  check: "M5 12.5l4.5 4.5L19 7.5",
  cross: "M6 6l12 12M18 6L6 18",
  warning: "M12 4l9.5 16h-19zM12 10v4M12 17h.01",
  info: `${RING}M12 11v5M12 8h.01`,
  clock: `${RING}M12 7v5l3 2`,
  copy: "M9 9h11v11H9zM5 15H4V4h11v1",
  download: "M12 4v11M7 11l5 5 5-5M5 20h14",
  pause: "M9 5v14M15 5v14",
  play: "M7 5l12 7-12 7z",
  left: "M14 6l-6 6 6 6",
  right: "M10 6l6 6-6 6",
  menu: "M4 7h16M4 12h16M4 17h16",
  sun: `${circle(12, 12, 4)}M12 2v2M12 20v2M2 12h2M20 12h2M5 5l1.4 1.4M17.6 17.6L19 19M5 19l1.4-1.4M17.6 6.4L19 5`,
  moon: "M20 14.5A8.5 8.5 0 1 1 9.5 4a7 7 0 0 0 10.5 10.5z",
  book: "M5 19V6a3 3 0 0 1 3-3h11v14H7a2 2 0 0 0 0 4h12",
} as const;

export type IconName = keyof typeof PATHS;

/** Decoration only: whatever holds it carries the words. */
export function Icon({ name }: { name: IconName }): VNode {
  return (
    <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
