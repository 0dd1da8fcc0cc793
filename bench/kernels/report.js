import { geometricMean, printTable, verdict } from "../tables.js";

/** The least speed-up over each peer, as a geometric mean over the workloads. */
const TARGETS = {
  "Product with K": { JavaScript: 3, Eigen: 1.25 },
  "ILU(0) of A: both triangular solves": { Eigen: 1, PETSc: 1 },
  "ILU(0) of A: set-up": { PETSc: 1 },
  "IC(0) of A: both triangular solves": { PETSc: 1 },
  "IC(0) of A: set-up": { PETSc: 1 },
};

function printKernelTable(title, rows, bandwidth) {
  const peers = Object.keys(rows[0].times).filter((name) => name !== "ours");
  const share = (text) => (rows[0].bytes ? [text] : []);
  const header = ["", "Ours, ms", ...peers.flatMap((peer) => [`${peer}, ms`, "Speed-up"]), ...share("Of bandwidth")];
  const lines = rows.map(({ row, bytes, times }) => [
    row,
    times.ours.toFixed(2),
    ...peers.flatMap((peer) => [times[peer].toFixed(2), `${(times[peer] / times.ours).toFixed(2)}×`]),
    ...share(`${Math.round((100 * bytes) / times.ours / bandwidth)}%`),
  ]);
  const mean = (peer) =>
    verdict(geometricMean(rows.map(({ times }) => times[peer] / times.ours)), TARGETS[title]?.[peer]);
  printTable(title, header, [
    ...lines,
    ["Geometric mean", "", ...peers.flatMap((peer) => ["", mean(peer)]), ...share("")],
  ]);
}

/** `bandwidth` is in bytes per millisecond. */
export function printReport(results, bandwidth) {
  console.log(`Read bandwidth: ${(bandwidth / 1e6).toFixed(1)} GB/s. A kernel's share of it counts 12 bytes for each`);
  console.log("matrix entry and each vector once per pass; it can pass 100% where the data fit a cache.");
  console.log("Eigen's time is the better of its row-major and its column-major storage.\n");
  for (const title of new Set(results.map(({ table }) => table))) {
    printKernelTable(
      title,
      results.filter(({ table }) => table === title),
      bandwidth,
    );
  }
}
