"""usage: petsc.py WORKLOAD      Times "factor TYPE" or "apply TYPE" on A for each input line; see peers.js."""
import sys
import time

import numpy as np
from petsc4py import PETSc

from store import read_matrix, read_meta

meta = read_meta(sys.argv[1])
n = meta["split"]
block = read_matrix(sys.argv[1], "K")[:n, :n]
A = PETSc.Mat().createAIJ(block.shape, csr=(block.indptr, block.indices, block.data))
A.setOption(PETSc.Mat.Option.SYMMETRIC, meta["symmetric"])
x, b = A.createVecs()
b.array[:] = 1 + np.arange(n) % 7
pc = None

for line in sys.stdin:
    task, kind = line.split()
    if pc and (task == "factor" or pc.getType() != kind):
        pc.destroy()
    start = time.process_time()
    if not pc:
        pc = PETSc.PC().create()
        pc.setOperators(A)
        pc.setType(kind)
        pc.setUp()
    factored = time.process_time()
    pc.apply(b, x)
    seconds = factored - start if task == "factor" else time.process_time() - factored
    print(1e3 * seconds, x.norm(), flush=True)
