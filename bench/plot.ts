import { whole } from "./report.js";

export interface Point {
  /** Transactions a second. */
  readonly rate: number;
  readonly medianMs: number;
  readonly tailMs: number;
}

const [WIDTH, HEIGHT] = [720, 400];
const [LEFT, RIGHT, TOP, BOTTOM] = [72, 600, 56, 336];
const LABEL_GAP = 16;

// The picture brings its own background, as a page's theme need not be the system's.
const STYLE = `
text { font: 13px sans-serif; fill: #1f2328 } .title { font-size: 15px; font-weight: bold }
.paper { fill: #ffffff } .grid { stroke: #d8dee4 } .peak { stroke: #6e7781; stroke-dasharray: 4 4 }
.median { stroke: #0969da; fill: #0969da } .tail { stroke: #bc4c00; fill: #bc4c00 }
@media (prefers-color-scheme: dark) {
  text { fill: #e6edf3 } .paper { fill: #0d1117 } .grid { stroke: #30363d } .peak { stroke: #8b949e }
  .median { stroke: #58a6ff; fill: #58a6ff } .tail { stroke: #f0883e; fill: #f0883e }
}`;

/** 1, 2, 5, 10, 20, 50 and so on. */
const ROUND = Array.from({ length: 8 }, (_, power) => [1, 2, 5].map((digit) => digit * 10 ** power)).flat();

function text(x: number, y: number, anchor: string, content: string, attributes = ""): string {
  return `<text x="${x}" y="${y}" text-anchor="${anchor}"${attributes}>${content}</text>`;
}

function line(name: string, x1: number, y1: number, x2: number, y2: number): string {
  return `<line class="${name}" x1="${x1}" y1="${y1}" x2="${x2}" y2="${y2}"/>`;
}

/** Latency, on a logarithmic axis, against load, as SVG. The points are in rising order of rate. */
export function drawLatency(title: string, points: readonly Point[], peak: number): string {
  const lowest = ROUND.findLast((ms) => points.every(({ medianMs }) => ms <= medianMs)) ?? 1;
  const highest = ROUND.find((ms) => ms > lowest && points.every(({ tailMs }) => ms >= tailMs)) as number;
  const step = ROUND.find((rate) => rate >= peak / 8) as number;
  const steps = Math.ceil(peak / step);
  const x = (rate: number): number => Math.round(LEFT + ((RIGHT - LEFT) * rate) / (steps * step));
  const y = (ms: number): number =>
    Math.round(BOTTOM - ((BOTTOM - TOP) * Math.log(Math.max(ms, lowest) / lowest)) / Math.log(highest / lowest));

  const series = (name: string, label: string, labelY: number, msOf: (point: Point) => number): string[] => [
    `<polyline class="${name}" style="fill: none" stroke-width="2" points="${points.map((point) => `${x(point.rate)},${y(msOf(point))}`).join(" ")}"/>`,
    ...points.map((point) => `<circle class="${name}" cx="${x(point.rate)}" cy="${y(msOf(point))}" r="3.5"/>`),
    text(RIGHT + 10, labelY + 4, "start", label, ` class="${name}" style="stroke: none"`),
  ];
  const last = points.at(-1) as Point;
  const middle = (TOP + BOTTOM) / 2;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${HEIGHT}" viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img">`,
    `<title>${title}</title>`,
    `<style>${STYLE}\n</style>`,
    `<rect class="paper" width="${WIDTH}" height="${HEIGHT}" rx="6"/>`,
    text(LEFT, 26, "start", title, ` class="title"`),
    ...ROUND.filter((ms) => ms >= lowest && ms <= highest).flatMap((ms) => [
      line("grid", LEFT, y(ms), RIGHT, y(ms)),
      text(LEFT - 8, y(ms) + 4, "end", whole(ms)),
    ]),
    ...Array.from({ length: steps + 1 }, (_, i) => text(x(i * step), BOTTOM + 20, "middle", whole(i * step))),
    text((LEFT + RIGHT) / 2, BOTTOM + 46, "middle", "Transfers offered a second"),
    text(20, middle, "middle", "Latency in ms", ` transform="rotate(-90 20 ${middle})"`),
    line("peak", x(peak), TOP, x(peak), BOTTOM),
    text(x(peak), TOP - 8, "middle", `peak ${whole(peak)}`),
    ...series("median", "Median", y(last.medianMs), ({ medianMs }) => medianMs),
    ...series(
      "tail",
      "99th percentile",
      Math.min(y(last.tailMs), y(last.medianMs) - LABEL_GAP),
      ({ tailMs }) => tailMs,
    ),
    "</svg>\n",
  ].join("\n");
}
