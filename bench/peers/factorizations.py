"""scikit-learn's randomized SVD and NumPy's CSV reader, as subjects: see harness/subject.ts for the commands."""

import hashlib
import json
import sys
import time

import numpy as np


def randomized_svd(job):
    from scipy.sparse import csr_matrix
    from sklearn.utils import extmath

    values, indices = np.fromfile(job["values"]), np.fromfile(job["columnIndices"], dtype=np.int32)
    starts = np.arange(job["rows"] + 1, dtype=np.int32) * job["perRow"]
    a = csr_matrix((values, indices, starts), shape=(job["rows"], job["columns"]))
    extmath.randomized_svd(a[:2000], job["rank"], random_state=1)

    def report(factors):
        return {"error": float(np.sqrt(1 - np.sum(factors[1] ** 2) / np.sum(values**2)))}

    return lambda: extmath.randomized_svd(a, job["rank"], random_state=1), report


def loadtxt(job):
    def report(cells):
        return {"digest": hashlib.sha256(cells).hexdigest(), "sample": []}

    return lambda: np.loadtxt(job["path"], delimiter=","), report


def serve(job):
    run, report = {"randomized_svd": randomized_svd, "loadtxt": loadtxt}[job["name"]](job)
    for line in sys.stdin:
        command, reply = line.strip(), None
        if command == "run":
            start = time.perf_counter()
            answer = run()
            reply = time.perf_counter() - start
        elif command == "finish":
            reply = report(answer)
        print(json.dumps(reply), flush=True)


serve(json.loads(sys.argv[1]))
