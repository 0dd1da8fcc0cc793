// The script inside a report. The build bundles it, with the plotting library.
import { drawPlot } from "./chart.ts";

for (const canvas of document.querySelectorAll("canvas")) drawPlot(canvas, JSON.parse(canvas.dataset.plot!));
