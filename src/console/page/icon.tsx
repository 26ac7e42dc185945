import type { VNode } from "preact";

const PATHS = {
  logo: "M8 2.5 2.5 5.5 8 8.5l5.5-3zM2.5 8.3 8 11.3l5.5-3M2.5 11 8 14l5.5-3",
  physical: "M3 4c0-2.4 10-2.4 10 0S3 6.4 3 4v8c0 2.4 10 2.4 10 0V4M3 8c0 2.4 10 2.4 10 0",
  logical: "M8 1.8 13.5 5v6L8 14.2 2.5 11V5zM2.5 5 8 8.2 13.5 5M8 8.2v6",
  library: "M11.5 2.5C8 2 8 4 7.6 7.5S7 14 4 13.5M5 6.5h6",
  folder: "M2 4.5a1 1 0 0 1 1-1h3l1.5 1.7H13a1 1 0 0 1 1 1V12a1 1 0 0 1-1 1H3a1 1 0 0 1-1-1z",
  chevron: "m6 4 4 4-4 4",
  search: "M7 11.5a4.5 4.5 0 1 0 0-9 4.5 4.5 0 0 0 0 9M10.3 10.3 14 14",
  diagram: "M2 6h4v4H2zM10 2h4v4h-4zM10 10h4v4h-4zM6 8h2M10 4H8v8h2",
  warning: "M8 2.2 14.3 13H1.7zM8 6.5v3M8 11.2v.1",
  check: "m3 8.5 3.3 3.3L13 4.5",
  plug: "M6 2v3M10 2v3M4 5h8v2.5a4 4 0 0 1-8 0zM8 11.5V14",
  external: "M9.5 2.5h4v4M13.5 2.5 7.5 8.5M11.5 9.5v4h-9v-9h4",
  theme: "M8 14A6 6 0 1 0 8 2a6 6 0 0 0 0 12V2M8 5l3-2M8 8l5-3.3M8 11l6-4M8 14l5.5-3.7",
  key: "M5 13.5a2.7 2.7 0 1 0 0-5.4 2.7 2.7 0 0 0 0 5.4M7 8.8 13 2.8M11 4.8l2 2",
  play: "M4.5 2.8 13 8l-8.5 5.2z",
  plus: "M8 3v10M3 8h10",
  minus: "M3 8h10",
  close: "m4 4 8 8M12 4l-8 8",
  fit: "M2.5 6V2.5H6M10 2.5h3.5V6M13.5 10v3.5H10M6 13.5H2.5V10",
  focus: "M8 12a4 4 0 1 0 0-8 4 4 0 0 0 0 8M8 1.5V6M8 10v4.5M1.5 8H6M10 8h4.5",
  memory: "M4 4h8v8H4zM6.5 2v2M9.5 2v2M6.5 12v2M9.5 12v2M2 6.5h2M2 9.5h2M12 6.5h2M12 9.5h2",
} as const;

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { readonly name: IconName }): VNode {
  return (
    <svg class={`icon icon-${name}`} viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
