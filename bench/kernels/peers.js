// A native peer is a process that loads one workload, and answers each task name on its input with the milliseconds
// that the task took and the norm of its result. Tinybench can then take turns between it and our kernels.
import { execFileSync, spawn } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { EIGEN_HEADERS, PYTHON, installCommand, pythonEnvironment } from "../workloads/tools.js";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

/** Lets a peer reuse freed memory as our heap does, where it would otherwise pay for fresh pages in every run. */
const KEEP_MEMORY = { MALLOC_MMAP_MAX_: "0", MALLOC_TRIM_THRESHOLD_: String(2 ** 32) };

function startPeer(program, args, env) {
  const child = spawn(program, args, { env: { ...env, ...KEEP_MEMORY }, stdio: ["pipe", "pipe", "inherit"] });
  const answers = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  return {
    /** A contender for `race`. */
    task: (name) => async () => {
      child.stdin.write(`${name}\n`);
      const { value, done } = await answers.next();
      if (done) throw new Error(`${program} ended during "${name}".`);
      const [overriddenDuration, norm] = value.split(" ").map(Number);
      return { overriddenDuration, norm };
    },
    stop: () => child.stdin.end(),
  };
}

function isInstalled(peer, ...packages) {
  const install = installCommand(...packages);
  if (install) console.log(`${peer} is left out. On Debian, run: ${install}\n`);
  return !install;
}

/** Returns a function that starts Eigen on a workload and triangular factors, or undefined without Eigen. */
export function prepareEigen(folder) {
  if (!isInstalled("Eigen", "g++", "libeigen3-dev")) return undefined;
  const program = join(folder, "eigen");
  mkdirSync(folder, { recursive: true });
  execFileSync("g++", ["-O3", "-march=native", "-DNDEBUG", `-I${EIGEN_HEADERS}`, here("eigen.cpp"), "-o", program]);
  return (workload, { inversePivots, ...triangles }) => {
    writeFileSync(join(folder, "inversePivots"), inversePivots);
    for (const [name, csr] of Object.entries(triangles)) {
      for (const part of ["rowPtr", "colIdx", "values"]) writeFileSync(join(folder, `${name}.${part}`), csr[part]);
    }
    return startPeer(program, [workload.folder, folder], process.env);
  };
}

export function preparePetsc() {
  if (!isInstalled("PETSc", "python3-petsc4py", "python3-scipy")) return undefined;
  return (workload) => startPeer(PYTHON, [here("petsc.py"), workload.folder], pythonEnvironment());
}
