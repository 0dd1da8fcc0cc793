"""Solves the system that saddlepoint has written into this file's folder. Run it under mpiexec, on any number of ranks.

It reads job.json, options.txt and the .petsc files, solves K d = b, and writes x.petsc = start + d and result.json.
"""
import glob
import json
import math
import os
import resource
import sys
import time
from pathlib import Path

FOLDER = Path(__file__).resolve().parent
# A method's own measure of the residual may stop it early. It then goes on from the true residual, this many times.
ROUNDS = 6
MOST_RESERVE = 1000
ENDINGS = {"DIVERGED_MAX_IT": "max-iterations", "DIVERGED_ITS": "max-iterations", "DIVERGED_DTOL": "diverged"}


def import_petsc():
    # Debian finds petsc4py through PETSC_DIR, or through a link that only its development package makes.
    builds = sorted(glob.glob("/usr/lib/petscdir/petsc[0-9]*/*-real"))
    if builds and "PETSC_DIR" not in os.environ:
        sys.path.append(f"{builds[-1]}/lib/python3/dist-packages")
    try:
        import petsc4py

        petsc4py.init(sys.argv)
        return __import__("petsc4py.PETSc").PETSc
    except ImportError as error:
        sys.exit(f"saddlepoint cannot import petsc4py: {error}")


PETSc = import_petsc()
import numpy as np  # noqa: E402

WORLD = PETSc.COMM_WORLD
REASONS = {code: name for name, code in vars(PETSc.KSP.ConvergedReason).items() if name.isupper()}


def load(name, *kinds):
    """The objects of a file, each spread evenly over the ranks."""
    viewer = PETSc.Viewer().createBinary(str(FOLDER / name), "r")
    objects = [kind().create(comm=WORLD).load(viewer) for kind in kinds]
    viewer.destroy()
    return objects


def gather(numbers):
    """The same list from every rank, on every rank."""
    mine = PETSc.IS().createGeneral(numbers, comm=WORLD)
    return mine.allGather().getIndices().reshape(WORLD.size, -1).tolist()


def peak_kibibytes():
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak // 1024 if sys.platform == "darwin" else peak


class System:
    """K, renumbered so that each rank owns a share of the primal unknowns and then a share of the multipliers."""

    def __init__(self, job):
        (self.K,) = load("K.petsc", PETSc.Mat)
        self.as_given = self.K.createVecRight()
        if job["fields"]:
            primal, dual = (field.getIndices() for field in load("fields.petsc", PETSc.IS, PETSc.IS))
        else:
            primal, dual = np.arange(*self.K.getOwnershipRange(), dtype=PETSc.IntType), np.zeros(0, PETSc.IntType)
        self.share = [len(primal), len(dual)]
        order = PETSc.IS().createGeneral(np.concatenate([primal, dual]), comm=WORLD)
        if job["fields"]:
            whole, self.K = self.K, self.K.createSubMatrix(order, order)
            whole.destroy()

        self.signs = self.K.createVecLeft()
        self.signs.array[:] = np.repeat(job["rowSigns"], self.share)
        self.K.diagonalScale(L=self.signs)
        self.renumbering = PETSc.Scatter().create(self.as_given, order, self.signs, None)
        first = self.K.getOwnershipRange()[0]
        self.primal = PETSc.IS().createStride(len(primal), first, 1, comm=WORLD)
        self.dual = PETSc.IS().createStride(len(dual), first + len(primal), 1, comm=WORLD)

    def vectors(self, name, count=1):
        renumbered = [self.signs.duplicate() for _ in range(count)]
        for given, vector in zip(load(name, *[PETSc.Vec] * count), renumbered):
            self.renumbering.scatter(given, vector)
        return renumbered

    def save(self, name, vector):
        self.renumbering.scatter(vector, self.as_given, mode=PETSc.ScatterMode.REVERSE)
        viewer = PETSc.Viewer().createBinary(str(FOLDER / name), "w")
        self.as_given.view(viewer)
        viewer.destroy()


def sparse_schur(system):
    """K22 - K21 diag(A)^-1 K12"""
    K, primal, dual = system.K, system.primal, system.dual
    diagonal = K.getDiagonal().getSubVector(primal).copy()
    diagonal.reciprocal()
    upper = K.createSubMatrix(primal, dual)
    upper.diagonalScale(L=diagonal)
    S = K.createSubMatrix(dual, primal).matMult(upper)
    S.aypx(-1, K.createSubMatrix(dual, dual), structure=PETSc.Mat.Structure.DIFFERENT_NONZERO_PATTERN)
    return S


def schur_stand_in(system, recipe):
    """The matrix from which the Schur complement's preconditioner is built, with a positive diagonal."""
    if recipe["type"] == "matrix":
        (S,) = load("schur.petsc", PETSc.Mat)
    elif recipe["type"] == "sparse":
        S = sparse_schur(system)
    else:
        S = PETSc.Mat().createAIJ([(system.share[1], None)] * 2, nnz=1, comm=WORLD)
        S.assemble()
        S.shift(1)
    S.scale(math.copysign(recipe["scale"], S.getDiagonal().sum()))
    return S


def create_solver(system, job):
    ksp = PETSc.KSP().create(comm=WORLD)
    null_vectors = system.vectors("null-space.petsc", job["nullVectors"]) if job["nullVectors"] else []
    if null_vectors:
        system.K.setNullSpace(PETSc.NullSpace().create(vectors=null_vectors, comm=WORLD))
    ksp.setOperators(system.K)
    ksp.setFromOptions()
    pc = ksp.getPC()
    if pc.getType() == "fieldsplit":
        pc.setFieldSplitIS(("0", system.primal), ("1", system.dual))
        if job["schur"]:
            pc.setFieldSplitSchurPreType(PETSc.PC.SchurPreType.USER, schur_stand_in(system, job["schur"]))
    ksp.setUp()
    return ksp


def iterate(ksp, K, b, job):
    """Returns the solution, and PETSc's name for why it stopped."""
    x, step, r = b.duplicate(), b.duplicate(), b.copy()
    x.set(0)
    done, unit = 0, 1.0

    def monitor(_, iteration, norm):
        nonlocal unit
        if iteration == 0:
            unit = size / norm if norm else 1.0
        elif WORLD.rank == 0 and math.isfinite(unit * norm):
            print(f"saddlepoint step {done + iteration} {unit * norm!r}", flush=True)

    ksp.setMonitor(monitor)
    for attempt in range(ROUNDS):
        size = r.norm()
        reduction = min(0.5, (0.1 if attempt else 0.9) * job["target"] / size) if size else 0.5
        ksp.setTolerances(rtol=reduction, atol=0, max_it=min(job["maxIterations"] - done, 2**31 - 1))
        ksp.solve(r, step)
        done += ksp.getIterationNumber()
        if not math.isfinite(step.norm()):
            # This is also how a factorization that has failed shows.
            return x, "DIVERGED_NANORINF"
        x.axpy(1, step)
        K.mult(x, r)
        r.aypx(-1, b)
        if ksp.getConvergedReason() < 0 or r.norm() <= job["target"]:
            break
        if done >= job["maxIterations"]:
            return x, "DIVERGED_MAX_IT"
    return x, REASONS.get(ksp.getConvergedReason(), "an unknown reason")


def widen_workspace(options):
    """MUMPS fails where delayed pivots outgrow the percentage it keeps in reserve. Returns whether that was raised."""
    reserves = {name: int(value) for name, value in options.getAll().items() if name.endswith("mat_mumps_icntl_14")}
    narrow = {name: percent for name, percent in reserves.items() if 0 < percent < MOST_RESERVE}
    for name, percent in narrow.items():
        options[name] = 5 * percent
    return bool(narrow)


def main():
    job = json.loads((FOLDER / "job.json").read_text())
    options = PETSc.Options()
    options.insertString("-viewer_binary_skip_info " + " ".join((FOLDER / "options.txt").read_text().split()))
    system = System(job)
    (b,) = system.vectors("b.petsc")
    b.pointwiseMult(b, system.signs)
    # A right side of size 1 is safe from overflow, and from PETSc's absolute thresholds.
    scale = b.norm(PETSc.NormType.INFINITY) or 1.0
    b.scale(1 / scale)

    started = time.perf_counter()
    while True:
        ksp = create_solver(system, job)
        set_up = time.perf_counter()
        x, reason = iterate(ksp, system.K, b, {**job, "target": job["target"] / scale})
        if not (reason.startswith(("DIVERGED_PC", "DIVERGED_NAN")) and widen_workspace(options)):
            break
        ksp.destroy()
    solved = time.perf_counter()

    x.scale(scale)
    if job["start"]:
        x.axpy(1, *system.vectors("start.petsc"))
    system.save("x.petsc", x)
    report = {
        "ending": "converged" if reason.startswith("CONVERGED") else ENDINGS.get(reason, "breakdown"),
        "reason": reason,
        "facts": {
            "version": ".".join(map(str, PETSc.Sys.getVersion())),
            "shares": gather(system.share),
            "seconds": {"setup": set_up - started, "solve": solved - set_up},
            "memoryBytes": 1024 * sum(kibibytes for (kibibytes,) in gather([peak_kibibytes()])),
        },
    }
    if WORLD.rank == 0:
        (FOLDER / "result.json").write_text(json.dumps(report, indent=2) + "\n")


if __name__ == "__main__":
    try:
        main()
    except BaseException:
        # An ordinary exit would wait in MPI_Finalize for ranks that are waiting for this one.
        sys.excepthook(*sys.exc_info())
        sys.stderr.flush()
        os._exit(1)
