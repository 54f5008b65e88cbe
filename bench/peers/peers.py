"""The Python peers, as subjects: see harness/subject.ts for the commands."""

import hashlib
import json
import sys
import time

import numpy as np


def scipy_paths(job):
    import scipy
    from scipy.sparse.csgraph import floyd_warshall

    return lambda weights: floyd_warshall(weights, overwrite=True), f"SciPy {scipy.__version__}"


def numpy_product(job):
    try:
        from threadpoolctl import threadpool_info

        pools = [pool for pool in threadpool_info() if pool["user_api"] == "blas"]
        blas = "; ".join(f"{p['internal_api']} {p['version']}, kernel {p.get('architecture')}" for p in pools)
    except ImportError:
        blas = "its BLAS kernel is unknown without threadpoolctl"
    return lambda a, b, c: np.matmul(a, b, out=c), f"NumPy {np.__version__}, {blas}"


def numpy_linalg(job):
    functions = {
        "product": np.matmul,
        "solve": lambda a, b: np.linalg.solve(a, b[0]),
        "solve-many": np.linalg.solve,
        "cholesky": lambda a, _: np.linalg.cholesky(a),
        "qr": lambda a, _: np.linalg.qr(a)[1],
        "eigen": lambda a, _: np.linalg.eigh(a)[0],
        "svd": lambda a, _: np.linalg.svd(a, full_matrices=False)[1],
    }
    return functions[job["name"]], f"NumPy {np.__version__}"


def numba_loop(job):
    import numba
    from numba import prange

    # Without `parallel`, prange is range. NumPy's error model drops the test for a zero divisor, as C does.
    jit = numba.njit(parallel=job["parallel"], error_model="numpy")

    @jit
    def eliminate(a):
        n = len(a)
        for k in range(n):
            for i in prange(k + 1, n):
                for j in range(k + 1, n):
                    a[i, j] -= a[i, k] * a[k, j] / a[k, k]
        return a

    @jit
    def sweep(old, new):
        n = len(old)
        for i in prange(1, n - 1):
            for j in range(1, n - 1):
                new[i, j] = 0.2 * (old[i, j] + old[i, j - 1] + old[i, j + 1] + old[i - 1, j] + old[i + 1, j])

    def jacobi(a, b, steps):
        for _ in range(steps):
            sweep(a, b)
            sweep(b, a)
        return a

    return {"elimination": eliminate, "jacobi": jacobi}[job["name"]], f"Numba {numba.__version__}"


def serve(job):
    libraries = {"scipy": scipy_paths, "numpy": numpy_product, "numpy.linalg": numpy_linalg, "numba": numba_loop}
    function, detail = libraries[job["library"]](job)
    given = np.fromfile(job["input"]).reshape(-1, job["n"], job["n"])
    # Compiling and starting threads are not timed.
    function(*given[:, :8, :8].copy(), *job["otherArguments"])
    for line in sys.stdin:
        command, reply = line.strip(), None
        if command == "prepare":
            arrays = [matrix.copy() for matrix in given]
        elif command == "run":
            start = time.perf_counter()
            answer = function(*arrays, *job["otherArguments"])
            reply = time.perf_counter() - start
        else:
            cells = np.ascontiguousarray(answer).ravel()
            digest = hashlib.sha256(cells).hexdigest()
            reply = {"digest": digest, "sample": cells[:: job["sampleStride"]].tolist(), "detail": detail}
        print(json.dumps(reply), flush=True)


serve(json.loads(sys.argv[1]))
