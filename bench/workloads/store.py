"""The folder of a workload: meta.json, and one little-endian binary file for each array."""
import json
from pathlib import Path

import numpy as np
import scipy.sparse as sp

ARRAYS = {"rowPtr": "<i4", "colIdx": "<i4", "values": "<f8"}


def write_matrix(folder, name, M):
    M = M.tocsr().sorted_indices()
    for (part, dtype), array in zip(ARRAYS.items(), (M.indptr, M.indices, M.data)):
        array.astype(dtype).tofile(Path(folder) / f"{name}.{part}")


def read_matrix(folder, name):
    """The square matrix K or Q, as a SciPy CSR matrix."""
    indptr, indices, data = (np.fromfile(Path(folder) / f"{name}.{part}", dtype) for part, dtype in ARRAYS.items())
    return sp.csr_matrix((data, indices, indptr), shape=(len(indptr) - 1,) * 2)


def read_right_side(folder):
    return np.fromfile(Path(folder) / "b.values", "<f8")


def read_meta(folder):
    return json.loads((Path(folder) / "meta.json").read_text())
