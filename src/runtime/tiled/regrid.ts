// Moves rows and columns between tiles. Each tile sends each other tile just the cells that it needs.
import type { Broadcast } from "../dataset/broadcast.js";
import type { Dataset } from "../dataset/dataset.js";
import { libraryTask } from "../dataset/library-tasks.js";
import { cellCount, combinations, countFrom, extentsOf, keysAmong } from "./layout.js";
import type { Grid, KeyedTile, Shape, TileKey } from "./layout.js";

/** One axis of the new tiles. */
export interface AxisMap {
  /** The axis of the source that it runs along. */
  readonly axis: number;
  /** For each new tile, the source's index at each of its places. One that is out of range gives zeros. */
  readonly tiles: readonly Float64Array[];
}

interface Move extends Shape {
  readonly maps: Broadcast<readonly AxisMap[]>;
  readonly grid: Grid;
}

type Piece = [key: TileKey, piece: { places: Int32Array[]; cells: Float64Array }];

/** Cuts `size` indices into tiles, each with the indices from `before` past its first to `after` past its last. */
export function windows(axis: number, size: number, tileSize: number, before: number = 0, after: number = 0): AxisMap {
  const tiles = countFrom(0, Math.ceil(size / tileSize)).map((place) => {
    const length = Math.min(tileSize, size - place * tileSize) + after - before;
    return new Float64Array(length).map((_, at) => place * tileSize + before + at);
  });
  return { axis, tiles };
}

/** The cells at each sum of one offset from each list. A negative offset gives zeros. */
export function gather(cells: Float64Array, offsets: readonly Float64Array[]): Float64Array {
  const [rows, columns] = [Float64Array.of(0), ...offsets].slice(-2);
  const gathered = new Float64Array(rows.length * columns.length);
  const isRun = columns.every((column, at) => column >= 0 && column === columns[0] + at);
  rows.forEach((row, y) => {
    const start = y * columns.length;
    if (row < 0) return;
    if (isRun) return gathered.set(cells.subarray(row + columns[0], row + columns[0] + columns.length), start);
    for (let x = 0; x < columns.length; x++) if (columns[x] >= 0) gathered[start + x] = cells[row + columns[x]];
  });
  return gathered;
}

function* piecesOf([key, cells]: KeyedTile, move: Move): Iterable<Piece> {
  const extents = extentsOf(move, key);
  const shares = move.maps.value.map(({ axis, tiles }) => {
    const first = key[axis] * move.tileSize;
    const stride = cellCount(extents.slice(axis + 1));
    return tiles.flatMap((indices, tile) => {
      const places: number[] = [];
      for (let at = 0; at < indices.length; at++) {
        if (indices[at] >= first && indices[at] < first + extents[axis]) places.push(at);
      }
      if (places.length === 0) return [];
      return { tile, places, offsets: Float64Array.from(places, (at) => (indices[at] - first) * stride) };
    });
  });
  for (const share of combinations(shares)) {
    const offsets = share.map((along) => along.offsets);
    const piece = { places: share.map(({ places }) => Int32Array.from(places)), cells: gather(cells, offsets) };
    yield [share.map(({ tile }) => tile), piece];
  }
}

function assemble(pieces: Iterable<Piece>, { maps, grid }: Move, partition: number): Iterable<KeyedTile> {
  const lengthsOf = (key: TileKey): number[] => maps.value.map(({ tiles }, axis) => tiles[key[axis]].length);
  const counts = maps.value.map(({ tiles }) => tiles.length);
  const tiles = new Map<string, KeyedTile>();
  for (const key of keysAmong(counts, grid, partition))
    tiles.set(key.join(), [key, new Float64Array(cellCount(lengthsOf(key)))]);
  for (const [key, { places, cells }] of pieces) {
    const [, tile] = tiles.get(key.join())!;
    const [rows, columns] = [Int32Array.of(0), ...places].slice(-2);
    const width = lengthsOf(key).at(-1)!;
    let at = 0;
    for (const row of rows) for (let x = 0; x < columns.length; x++) tile[row * width + columns[x]] = cells[at++];
  }
  return tiles.values();
}

const cutTask = libraryTask("tiled.cut", piecesOf);
const assembleTask = libraryTask("tiled.assemble", assemble);

export function regrid(
  { sizes, tileSize, tiles }: Shape & { readonly tiles: Dataset<KeyedTile> },
  maps: readonly AxisMap[],
  grid: Grid,
): Dataset<KeyedTile> {
  const move: Move = { sizes, tileSize, maps: tiles.engine.broadcast(maps), grid };
  const pieces = tiles.flatMap(cutTask, move).named("cut tiles").partitionBy(grid);
  return pieces.mapPartitions(assembleTask, move).named("assemble tiles").assumePartitionedBy(grid);
}
