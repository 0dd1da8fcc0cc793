import {
  Chart,
  Legend,
  LineController,
  LineElement,
  LinearScale,
  LogarithmicScale,
  PointElement,
  Tooltip,
} from "chart.js";
import type { Axis, Plot, Series } from "./plots.ts";

Chart.register(Legend, LineController, LineElement, LinearScale, LogarithmicScale, PointElement, Tooltip);
Chart.defaults.font.family = "system-ui, sans-serif";
Chart.defaults.color = "#566170";

const COLOURS = [
  "#0b63c5",
  "#d55e00",
  "#009e73",
  "#b5489a",
  "#c79500",
  "#1c2430",
  "#3fa9dc",
  "#7a5230",
  "#8d97a5",
  "#6b3fd4",
];

function shortNumber(value: number): string {
  const rounded = Number(value.toPrecision(4));
  return rounded !== 0 && (Math.abs(rounded) < 1e-3 || Math.abs(rounded) >= 1e6)
    ? rounded.toExponential()
    : `${rounded}`;
}

/** Powers of ten over a range, at even distances and about eight of them. */
function decades(min: number, max: number): { value: number }[] {
  const [low, high] = [Math.ceil(Math.log10(min)), Math.floor(Math.log10(max))];
  const stride = Math.ceil((high - low + 1) / 8);
  const exponents = Array.from({ length: high - low + 1 }, (_, index) => low + index);
  return exponents
    .filter((exponent) => exponent % stride === 0)
    .map((exponent) => ({ value: Number(`1e${exponent}`) }));
}

function scale({ title, logarithmic, names }: Axis, least: number | undefined) {
  const callback = (value: string | number): string => (names ? (names[+value] ?? "") : shortNumber(+value));
  const common = { title: { display: true, text: title }, grid: { color: "#edf0f4" } };
  if (!logarithmic) {
    const ticks = { callback, maxTicksLimit: 8, maxRotation: 0 };
    const range = least === undefined ? { beginAtZero: true } : { suggestedMin: -least, suggestedMax: least };
    return { ...common, ...range, type: "linear", ticks } as const;
  }
  const afterBuildTicks = (axis: { min: number; max: number; ticks: { value: number }[] }): void => {
    axis.ticks = decades(axis.min, axis.max);
  };
  return { ...common, type: "logarithmic", ticks: { callback }, afterBuildTicks } as const;
}

function dataset({ label, points }: Series, index: number, scatter: boolean) {
  const colour = COLOURS[index % COLOURS.length];
  return {
    label,
    data: points,
    showLine: !scatter,
    borderColor: colour,
    backgroundColor: scatter ? `${colour}66` : colour,
    borderWidth: scatter ? 1 : 2,
    borderDash: index < COLOURS.length ? [] : [5, 3],
    pointRadius: scatter ? 3 : points.length <= 12 ? 2.5 : 0,
  };
}

/** Draws a plot, in place of whatever the canvas showed. */
export function drawPlot(canvas: HTMLCanvasElement, { x, y, series, scatter = false }: Plot): void {
  // Rounding noise in a real spectrum must not fill the height of its plot.
  const width = scatter ? Math.max(...series[0].points.map((point) => Math.abs(point.x))) / 20 : undefined;
  Chart.getChart(canvas)?.destroy();
  new Chart(canvas, {
    type: "line",
    data: { datasets: series.map((entry, index) => dataset(entry, index, scatter)) },
    options: {
      animation: false,
      maintainAspectRatio: false,
      interaction: { mode: "nearest", intersect: false },
      scales: { x: scale(x, undefined), y: scale(y, width) },
      plugins: {
        legend: { display: !scatter, position: "bottom", labels: { boxWidth: 14, boxHeight: 2 } },
        tooltip: {
          callbacks: {
            title: ([item]) => item.dataset.label,
            label: ({ parsed }) =>
              `${x.title}: ${x.names?.[parsed.x!] ?? shortNumber(parsed.x!)}; ${y.title}: ${shortNumber(parsed.y!)}`,
          },
        },
      },
    },
  });
}
