"""Time SciPy's splu, factorization plus one solve, on the system in a folder. Prints JSON.

usage: splu.py FOLDER REPEATS
"""
import json
import statistics
import sys
import time

import numpy as np
import scipy.io
import scipy.sparse as sp
from scipy.sparse.linalg import splu

folder, repeats = sys.argv[1], int(sys.argv[2])
K = scipy.io.mmread(f"{folder}/K.mtx.gz").tocsc()
b = scipy.io.mmread(f"{folder}/b.mtx.gz")
b = np.asarray(b.todense() if sp.issparse(b) else b, dtype=float).ravel()

times = []
for _ in range(repeats):
    started = time.perf_counter()
    x = splu(K).solve(b)
    times.append(time.perf_counter() - started)
print(json.dumps({"seconds": statistics.median(times), "residual": np.linalg.norm(b - K @ x) / np.linalg.norm(b)}))
