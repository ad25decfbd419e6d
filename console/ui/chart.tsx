import uPlot from "uplot";
import { defineComponent, onMounted, onScopeDispose, ref, watch } from "vue";
import { theme } from "../state/theme.js";
import { number } from "../words/format.js";
import { Card } from "./parts.js";

interface Props {
  title: string;
  unit: string;
  /** Says what is measured. */
  about: string;
  /** Stands in the chart while it has no value above zero. */
  quiet: string;
  /** In seconds since 1970, rising. */
  times: readonly number[];
  /** `null` where nothing was measured. */
  values: readonly (number | null)[];
  spanSeconds: number;
  /** Draws each value as a point, for what is measured only now and then. */
  sparse?: boolean;
}

const CLOCK = new Intl.DateTimeFormat(undefined, { hour: "2-digit", minute: "2-digit", hourCycle: "h23" });
const EXACT_CLOCK = new Intl.DateTimeFormat(undefined, { timeStyle: "medium", hourCycle: "h23" });
const COMPACT = new Intl.NumberFormat("en", { notation: "compact" });

function options(element: HTMLElement, props: Props, point: (index: number | null) => void): uPlot.Options {
  // A canvas takes no variables, so the style sheet passes its colours in properties that are not otherwise used.
  const { color, outlineColor: line, caretColor: muted, fontFamily } = getComputedStyle(element);
  const axis = { stroke: muted, font: `11px ${fontFamily}`, ticks: { show: false } };
  const last = (): number => props.times.at(-1) ?? Date.now() / 1000;
  const fill = color.replace("rgb(", "rgba(").replace(")", ", 0.14)");
  return {
    width: element.clientWidth,
    height: element.clientHeight,
    legend: { show: false },
    padding: [8, 8, 0, 0],
    cursor: { y: false, drag: { x: false, y: false } },
    hooks: { setCursor: [({ cursor }) => point(cursor.idx ?? null)] },
    scales: {
      x: { time: false, range: () => [last() - props.spanSeconds, last()] },
      y: { range: (_plot, _least, most) => [0, Math.max(4, (most ?? 0) * 1.15)] },
    },
    axes: [
      {
        ...axis,
        size: 26,
        incrs: [60, 120],
        space: 50,
        grid: { show: false },
        values: (_plot, at) => at.map((s) => CLOCK.format(s * 1000)),
      },
      {
        ...axis,
        size: 42,
        space: 30,
        grid: { stroke: line, width: 1 },
        values: (_plot, at) => at.map((n) => COMPACT.format(n)),
      },
    ],
    series: [
      {},
      props.sparse
        ? { stroke: color, width: 1.5, points: { show: true, size: 4, fill: color } }
        : { stroke: color, width: 1.5, fill, points: { show: false } },
    ],
  };
}

export const Chart = defineComponent(
  (props: Props) => {
    const element = ref<HTMLElement>();
    const pointed = ref<number | null>(null);
    let plot: uPlot | undefined;
    const data = (): uPlot.AlignedData => [[...props.times], [...props.values]];
    const draw = (): void => {
      plot?.destroy();
      if (element.value === undefined) return;
      const point = (index: number | null): void => {
        pointed.value = index;
      };
      plot = new uPlot(options(element.value, props, point), data(), element.value);
    };
    const sizes = new ResizeObserver(([entry]) => {
      if (entry !== undefined) plot?.setSize({ width: entry.contentRect.width, height: entry.contentRect.height });
    });
    onMounted(() => {
      draw();
      sizes.observe(element.value as HTMLElement);
    });
    watch(theme, draw, { flush: "post" });
    watch(
      () => props.times,
      () => plot?.setData(data()),
    );
    onScopeDispose(() => {
      sizes.disconnect();
      plot?.destroy();
    });

    return () => {
      const { title, unit, about, quiet, times, values, sparse } = props;
      const index = pointed.value ?? (sparse ? values.findLastIndex((value) => value !== null) : values.length - 1);
      const [time, value] = [times[index], values[index]];
      const peak = Math.round(Math.max(0, ...values.map((each) => each ?? 0)));
      const reading = (
        <span class="reading" title={about}>
          {pointed.value !== null && time !== undefined && `${EXACT_CLOCK.format(time * 1000)} · `}
          <strong>{value === null || value === undefined ? "–" : number(Math.round(value))}</strong> {unit}
        </span>
      );
      return (
        <Card title={title} aside={reading}>
          <div class={["chart", { second: sparse }]} role="img" aria-label={`${about} The peak is ${peak} ${unit}.`}>
            <div ref={element} class="plot" />
            {!values.some(Boolean) && <p>{quiet}</p>}
          </div>
        </Card>
      );
    };
  },
  { props: ["title", "unit", "about", "quiet", "times", "values", "spanSeconds", "sparse"] },
);
