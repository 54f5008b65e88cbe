"""Prints what NumPy gets for examples/linear-algebra, which the tests compare with.

python scripts/example-references.py > test/linalg/examples-numpy.json && npm run format
"""

import csv
import json
from pathlib import Path

import numpy as np

DATA = Path(__file__).parent.parent / "node_modules/vega-datasets/data"


def ridge(penalty=10):
    measures = ["Beak Length (mm)", "Beak Depth (mm)", "Flipper Length (mm)", "Body Mass (g)"]
    rows = [[record[name] for name in measures] for record in json.loads((DATA / "penguins.json").read_text())]
    data = np.array([row for row in rows if None not in row])
    # Not by the normal equations, but as least squares with a row for each penalty. The intercept has none.
    design = np.block([[data[:, :3], np.ones((len(data), 1))], [np.sqrt(penalty) * np.eye(3, 4)]])
    *weights, intercept = np.linalg.lstsq(design, np.append(data[:, 3], np.zeros(3)), rcond=None)[0]
    return {"weights": weights, "intercept": intercept}


def als(rank=5, penalty=0.1, rounds=10):
    routes = list(csv.reader((DATA / "flights-airport.csv").read_text().splitlines()))[1:]
    airports = sorted({airport for route in routes for airport in route[:2]})
    counts = np.zeros((len(airports), len(airports)))
    for origin, destination, count in routes:
        counts[airports.index(origin), airports.index(destination)] += int(count)
    a = np.log1p(counts)

    def fit(target, factor):
        return np.linalg.solve(factor.T @ factor + penalty * np.eye(rank), factor.T @ target.T).T

    v = np.cos(np.outer(np.arange(1, len(airports) + 1), np.arange(1, rank + 1)))
    for _ in range(rounds):
        u = fit(a, v)
        v = fit(a.T, u)
    error = np.linalg.norm(u @ v.T - a) / np.linalg.norm(a)
    return {"error": error, "everyFiftiethOfU": u[::50].tolist(), "everyFiftiethOfV": v[::50].tolist()}


print(json.dumps({"numpy": np.__version__, "ridge": ridge(), "als": als()}))
