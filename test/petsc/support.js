import { spawnSync } from "node:child_process";
import { installCommand } from "../../bench/workloads/tools.js";

const missing = installCommand("python3-petsc4py") !== undefined || spawnSync("mpiexec", ["--version"]).status !== 0;
const advice = "PETSc or MPI is missing: apt-get install python3-petsc4py openmpi-bin";
if (missing && process.env.SADDLEPOINT_REQUIRE_PETSC) throw new Error(advice);
if (missing) console.warn(`Skipping the runs on PETSc. ${advice}`);

export const withoutPetsc = missing;
