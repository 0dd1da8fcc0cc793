"""Writes one matrix and vector in every way SciPy and NumPy offer, and checks the files that saddlepoint wrote.

usage: other-programs.py FOLDER, which holds ours.mtx, ours.npz and ours.npy
"""
import os
import sys

import numpy as np
import scipy.io as io
import scipy.sparse as sp

os.chdir(sys.argv[1])
K = sp.load_npz("ours.npz")
b = np.load("ours.npy")
assert (io.mmread("ours.mtx") != K).nnz == 0

for layout in ("csr", "csc", "coo", "dia"):
    sp.save_npz(f"K-{layout}.npz", K.asformat(layout), compressed=layout != "csc")
sp.save_npz("K-bsr.npz", K.tobsr((2, 3)))
wide = {"data": K.data.astype(">f8"), "indices": K.indices.astype("u8"), "indptr": K.indptr.astype(">i8")}
np.savez("K-wide.npz", format="csr", shape=K.shape, **wide)
np.save("K-rows.npy", K.toarray())
np.save("K-columns.npy", np.asfortranarray(K.toarray()))
io.mmwrite("K-sparse.mtx", K, precision=17)
io.mmwrite("K-dense.mtx", K.toarray(), precision=17)
io.hb_write("K.rua", K.tocsc())
T = K.tocoo()
np.savetxt("K-triplets.txt", np.c_[T.row, T.col, T.data], header="row col value")
np.savetxt("K-full.csv", K.toarray(), delimiter=",")

np.savez_compressed("Kb.npz", K=K.toarray(), b=b)
io.savemat("Kb-4.mat", {"K": K, "b": b, "note": "text"}, format="4")
io.savemat("Kb-5.mat", {"K": K, "b": b, "note": "text", "n": 6})
io.savemat("Kb-7.mat", {"flow": {"name": "cavity", "system": {"K": K, "b": b, "empty": []}}}, do_compression=True)
np.savetxt("b.txt", b)
np.save("b-column.npy", b.reshape(-1, 1))
with open("b-version3.npy", "wb") as file:
    np.lib.format.write_array(file, b, version=(3, 0))
