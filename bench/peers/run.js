// npm run bench:peers [-- --only speed,phases,scaling,latency,kernels --rounds N --chart FILE WORKLOAD[:SIZE] …]
import { writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { parseArgs } from "node:util";
import { geometricMean, printTable, verdict } from "../tables.js";
import { WORKLOADS, workloadFolder } from "../workloads/index.js";
import { installCommand } from "../workloads/tools.js";
import { timeChart } from "./chart.js";
import { kernelBenchmark, latency, median, medians, ours, petsc } from "./measure.js";
import { PHASES } from "./phases.js";

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { only: { type: "string" }, rounds: { type: "string", default: "5" }, chart: { type: "string" } },
});
const rounds = Number(flags.rounds);
const jobs = (positionals.length > 0 ? positionals : Object.keys(WORKLOADS)).map((name) => {
  const [kind, size] = name.split(":");
  return { kind, size: size ? Number(size) : WORKLOADS[kind]?.size };
});

const time = ({ seconds }) => seconds.toFixed(2);
const times = (ratio) => `${ratio.toFixed(2)}×`;
const mebibytes = (bytes) => Math.round(bytes / 2 ** 20).toLocaleString("en-US");
const unknowns = (run) => run.unknowns.toLocaleString("en-US");

function fastestConfiguration(folder) {
  const trials = petsc(folder).map((name) => petsc(folder, name));
  console.error(trials.map((trial) => `${trial.plan} ${trial.solved ? `${time(trial)} s` : "failed"}`).join(", "));
  return trials.filter(({ solved }) => solved).sort((a, b) => a.seconds - b.seconds)[0].plan;
}

function speed() {
  const rows = jobs.map((job) => {
    const folder = workloadFolder(job.kind, job.size);
    const best = fastestConfiguration(folder);
    const [peer, one, two] = medians(rounds, [
      () => petsc(folder, best),
      () => ours(job),
      () => ours({ ...job, threads: 2 }),
    ]);
    return { kind: job.kind, peer, one, two };
  });
  const overPeer = ({ peer, one }) => peer.seconds / one.seconds;
  const overOne = ({ one, two }) => one.seconds / two.seconds;
  printTable(
    "Set-up plus solve, in seconds",
    ["Workload", "Unknowns", "PETSc", "One thread", "Over PETSc", "Two threads", "Over one thread"],
    [
      ...rows.map((row) => [
        row.kind,
        unknowns(row.one),
        time(row.peer),
        time(row.one),
        times(overPeer(row)),
        time(row.two),
        times(overOne(row)),
      ]),
      [
        "Geometric mean",
        "",
        "",
        "",
        verdict(geometricMean(rows.map(overPeer)), 2),
        "",
        verdict(geometricMean(rows.map(overOne)), 1.5),
      ],
    ],
  );
  printTable(
    "Plans, steps and the peak memory of the process",
    ["Workload", "PETSc's best", "Steps", "MiB", "Our plan", "Steps", "MiB"],
    rows.map(({ kind, peer, one }) => [
      kind,
      ...[peer, one].flatMap((run) => [run.plan, run.steps, mebibytes(run.peakBytes)]),
    ]),
  );
  if (flags.chart) writeFileSync(flags.chart, timeChart(rows));
}

function phases() {
  const runs = medians(
    rounds,
    jobs.map((job) => () => ours({ ...job, phases: true })),
  );
  const row = (name, secondsOf) => [name, ...runs.map((run) => Math.round(1000 * secondsOf(run)))];
  printTable(
    "Our time by phase, one thread, in milliseconds",
    ["Phase", ...jobs.map(({ kind }) => kind)],
    [
      ...Object.keys(PHASES).map((phase) => row(phase, (run) => run.kernelSeconds[phase])),
      row("Copies in and out, and JavaScript", (run) =>
        Object.values(run.kernelSeconds).reduce((rest, s) => rest - s, run.seconds),
      ),
      row("**All**", (run) => run.seconds),
      row("Of that, set-up", (run) => run.setUpSeconds),
    ],
  );
}

function scaling() {
  const rows = jobs
    .filter(({ kind }) => kind !== "oseen2d")
    .map(({ kind, size }) => {
      const tenth = Math.round(size / 10 ** (1 / WORKLOADS[kind].dimension));
      const [small, large] = medians(rounds, [() => ours({ kind, size: tenth }), () => ours({ kind, size })]);
      const growth = (key) => times(large[key] / small[key]);
      return [
        kind,
        `${unknowns(small)} → ${unknowns(large)}`,
        growth("unknowns"),
        `${small.steps} → ${large.steps}`,
        growth("seconds"),
        growth("memoryBytes"),
      ];
    });
  printTable("Ten times the unknowns", ["Workload", "Unknowns", "Growth", "Steps", "Time", "WASM memory"], rows);
  const [huge] = medians(1, [() => ours({ kind: "marker-and-cell", size: 1292 })]);
  console.log(
    `Marker-and-cell Stokes, ${unknowns(huge)} unknowns: ${huge.steps} steps, ${time(huge)} s, ${mebibytes(huge.memoryBytes)} MiB.\n`,
  );
}

function smallSystems() {
  const runs = Array.from({ length: 2 * rounds + 1 }, latency);
  console.log(`Import and a first small solve: ${(1000 * median(runs, "firstSeconds").firstSeconds).toFixed(0)} ms.`);
  console.log(`solver.solve on 100 unknowns: ${(1e6 * median(runs).seconds).toFixed(1)} µs.\n`);
}

function kernels() {
  kernelBenchmark(jobs.map(({ kind }) => kind));
}

const install = installCommand("freefem++", "libfreefem++", "python3-scipy", "python3-petsc4py");
if (install) {
  console.error(`This benchmark needs more packages. On Debian, run: ${install}`);
  process.exit(2);
}
console.log(`${cpus()[0].model}, Node ${process.versions.node}. Medians of ${rounds} runs, each in a new process.\n`);
for (const [name, section] of Object.entries({ speed, phases, scaling, latency: smallSystems, kernels })) {
  if (flags.only?.split(",").includes(name) ?? true) section();
}
