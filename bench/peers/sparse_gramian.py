"""SciPy's A.T @ (A @ B). The input holds A's row starts, column indices and values, and then B."""

import hashlib
import json
import sys
import time

import numpy as np
import scipy
from scipy.sparse import csr_matrix

job = json.loads(sys.argv[1])
rows, columns = job["rows"], job["columns"]
with open(job["input"], "rb") as file:
    starts = np.fromfile(file, np.int32, rows + 1)
    indices = np.fromfile(file, np.int32, starts[-1])
    a = csr_matrix((np.fromfile(file, np.float64, starts[-1]), indices, starts), shape=(rows, columns))
    b = np.fromfile(file).reshape(columns, -1)

for line in sys.stdin:
    command, reply = line.strip(), None
    if command == "run":
        start = time.perf_counter()
        answer = a.T @ (a @ b)
        reply = time.perf_counter() - start
    elif command == "finish":
        cells = np.ascontiguousarray(answer).ravel()
        sample = cells[:: job["sampleStride"]].tolist()
        reply = {"digest": hashlib.sha256(cells).hexdigest(), "sample": sample, "detail": f"SciPy {scipy.__version__}"}
    print(json.dumps(reply), flush=True)
