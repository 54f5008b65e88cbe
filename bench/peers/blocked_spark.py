"""Blocked Floyd-Warshall and elimination in PySpark with NumPy tiles, as a subject: see harness/subject.ts.

Tiles stay in their partitions and are never shuffled: each step collects the pivot's row and column of tiles and
broadcasts them. Kernels are free to reorder arithmetic, so elimination is BLAS products.
"""

import hashlib
import json
import sys
import time

import numpy as np
from pyspark import SparkConf, SparkContext

# A strip and its scratch copy stay in the second-level cache.
STRIP_CELLS = 32_768
BASE_SIZE = 32


class ShortestPaths:
    ways = 8
    finishes_panels = False

    @staticmethod
    def pivot(tile):
        for k in range(len(tile)):
            np.minimum(tile, tile[:, k, None] + tile[k], out=tile)
        return tile

    @classmethod
    def row(cls, tile, pivot):
        return cls.rest(tile.copy(), pivot, tile, None)

    @classmethod
    def column(cls, tile, pivot):
        return cls.rest(tile.copy(), tile, pivot, None)

    @staticmethod
    def rest(tile, left, above, _diagonal):
        height = max(1, STRIP_CELLS // tile.shape[1])
        for top in range(0, len(tile), height):
            strip = tile[top : top + height]
            through = np.empty_like(strip)
            for to_pivot, from_pivot in zip(left[top : top + height].T[:, :, None], above):
                np.add(to_pivot, from_pivot, out=through)
                np.minimum(strip, through, out=strip)
        return tile


class Elimination:
    ways = 4
    finishes_panels = True

    @classmethod
    def pivot(cls, tile):
        if len(tile) <= BASE_SIZE:
            for k in range(len(tile) - 1):
                tile[k + 1 :, k + 1 :] -= tile[k + 1 :, k, None] / tile[k, k] * tile[k, k + 1 :]
            return tile
        half = len(tile) // 2
        first = cls.pivot(tile[:half, :half])
        left, above = cls.column(tile[half:, :half], first), cls.row(tile[:half, half:], first)
        cls.pivot(cls.rest(tile[half:, half:], left, above, first.diagonal()))
        return tile

    @classmethod
    def row(cls, tile, pivot):
        if len(tile) <= BASE_SIZE:
            for i in range(1, len(tile)):
                tile[i] -= (pivot[i, :i] / pivot.diagonal()[:i]) @ tile[:i]
            return tile
        half = len(tile) // 2
        above = cls.row(tile[:half], pivot[:half, :half])
        cls.row(cls.rest(tile[half:], pivot[half:, :half], above, pivot.diagonal()[:half]), pivot[half:, half:])
        return tile

    @classmethod
    def column(cls, tile, pivot):
        tile[:] = cls.row(tile.T.copy(), pivot.T).T
        return tile

    @staticmethod
    def rest(tile, left, above, diagonal):
        tile -= (left / diagonal) @ above
        return tile


def solve(context, kernels, matrix):
    size = -(-len(matrix) // kernels.ways)
    ways = -(-len(matrix) // size)
    cores = context.defaultParallelism

    def cells(key):
        return matrix[key[0] * size : (key[0] + 1) * size, key[1] * size : (key[1] + 1) * size]

    def spread(records):
        # Dealt in turn, so that every partition keeps a share of the tiles that are still live.
        hands = [records[start::cores] for start in range(cores)]
        return context.parallelize(hands, cores).flatMap(iter)

    def solve_panel(k, pivot):
        def run(record):
            key, tile = record
            return key, (kernels.row if key[0] == k else kernels.column)(tile, pivot.value)

        return run

    def update(k, panel, diagonal):
        def run(record):
            (i, j), tile = record
            if k in (i, j):
                return [] if kernels.finishes_panels else [((i, j), panel.value[i, j])]
            return [((i, j), kernels.rest(tile, panel.value[i, k], panel.value[k, j], diagonal))]

        return run

    keys = sorted(np.ndindex(ways, ways), key=lambda key: (min(key), key))
    records = [(key, cells(key).copy()) for key in keys]
    panel = {key: tile for key, tile in records if 0 in key}
    tiles = spread([record for record in records if not (kernels.finishes_panels and 0 in record[0])])
    for k in range(ways):
        pivot = kernels.pivot(panel.pop((k, k)))
        if panel:
            panel = dict(spread(list(panel.items())).map(solve_panel(k, context.broadcast(pivot))).collect())
        panel[k, k] = pivot
        if kernels.finishes_panels:
            for key, tile in panel.items():
                cells(key)[:] = tile
            if k == ways - 1:
                break
        before, tiles = tiles, tiles.flatMap(update(k, context.broadcast(panel), pivot.diagonal().copy()))
        if k == ways - 1:
            for key, tile in tiles.collect():
                cells(key)[:] = tile
        else:
            panel = dict(tiles.cache().filter(lambda record, step=k + 1: step in record[0]).collect())
        before.unpersist()
    return matrix


def serve(job):
    kernels = {"floyd-warshall": ShortestPaths, "elimination": Elimination}[job["name"]]
    settings = {
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.driver.memory": "2g",
        "spark.driver.maxResultSize": "0",
        # Random float64 cells do not compress.
        "spark.rdd.compress": "false",
        "spark.broadcast.compress": "false",
    }
    if job["master"].startswith("local"):
        settings["spark.driver.host"] = settings["spark.driver.bindAddress"] = "127.0.0.1"
    context = SparkContext(job["master"], "blocked", conf=SparkConf().setAll(settings.items()))
    given = np.fromfile(job["input"]).reshape(job["n"], job["n"])
    solve(context, kernels, given[: job["warmUpSize"], : job["warmUpSize"]].copy())
    for line in sys.stdin:
        command, reply = line.strip(), None
        if command == "prepare":
            matrix = given.copy()
        elif command == "run":
            start = time.perf_counter()
            solve(context, kernels, matrix)
            reply = time.perf_counter() - start
        else:
            reply = {
                "digest": hashlib.sha256(matrix).hexdigest(),
                "sample": matrix.ravel()[:: job["sampleStride"]].tolist(),
                "detail": f"PySpark {context.version}, NumPy {np.__version__}, r = {kernels.ways}",
            }
            context.stop()
        print(json.dumps(reply), flush=True)


serve(json.loads(sys.argv[1]))
