"""usage: make.py KIND SIZE FOLDER      Assembles a workload with FreeFEM and stores it; index.js calls this."""
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import scipy.sparse as sp

from store import write_matrix


def read_dump(path):
    t = np.fromfile(path, sep=" ").reshape(-1, 3)
    t = t[t[:, 2] != 0]  # FreeFEM may end a dump with a zero entry just outside the matrix
    return sp.csr_matrix((t[:, 2], (t[:, 0].astype(int), t[:, 1].astype(int))))


def without_roundoff(M):
    row_max = np.repeat(abs(M).max(axis=1).toarray().ravel(), np.diff(M.indptr))
    M.data[abs(M.data) < 1e-13 * row_max] = 0
    M.eliminate_zeros()
    return M


def main(kind, size, folder):
    folder, symmetric = Path(folder), kind != "oseen2d"
    with tempfile.TemporaryDirectory() as raw:
        raw = Path(raw)
        env = {"FF_LOADPATH": "/usr/lib/freefem++", **os.environ}
        script = Path(__file__).with_name("assemble.edp")
        subprocess.run(["FreeFem++-nw", "-v", "0", "-ne", script, kind, size, raw], check=True, env=env)
        fixed, value, b = (np.fromfile(raw / name, sep=" ") for name in ("fixed", "value", "rhs"))
        K = without_roundoff(read_dump(raw / "A"))
        if symmetric:
            K = (K + K.T) / 2
        if (raw / "B").exists():
            B = without_roundoff(read_dump(raw / "B"))
            K = sp.bmat([[K, B.T], [B, None]]).tocsr()
        if (raw / "Q").exists():
            write_matrix(folder, "Q", read_dump(raw / "Q"))
    pad = np.zeros(K.shape[0] - len(fixed))
    free = np.r_[fixed, pad] == 0
    (b - K @ np.r_[value, pad])[free].astype("<f8").tofile(folder / "b.values")
    K = K[free][:, free]
    write_matrix(folder, "K", K)
    meta = {"kind": kind, "size": K.shape[0], "nnz": K.nnz, "split": int((fixed == 0).sum()),
            "symmetric": symmetric, "singular": kind in ("stokes3d", "neumann3d")}
    (folder / "meta.json").write_text(json.dumps(meta) + "\n")


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(*sys.argv[1:])
