// The geometry of a band: which tiles there are, in which stages, and how one expands into its children.
import type { Band, Position, RecursiveFunction, Staging } from "./plan.js";

/** The sizes with which a band runs. They stand in for the band's own. */
export interface Tiling {
  readonly r: number;
  readonly base: number;
  /** The largest `base * r^m` at which a function with no level pair stops. No task is larger. */
  readonly leaf: number;
  readonly aspect: readonly number[];
}

/** A band's bounds (inclusive) and the constants of its faces, as numbers. */
export interface Region {
  readonly first: ArrayLike<number>;
  readonly last: ArrayLike<number>;
  readonly constants: ArrayLike<number>;
}

/** What all tiles at one position share. */
export interface TileKind {
  /** Small, and different for each position. */
  readonly id: number;
  readonly position: Position;
  readonly callee: RecursiveFunction | undefined;
  readonly kernel: string;
  /** A tile of this size or less is a base case. */
  readonly stopsAt: number;
}

/** Sub-tile `r * parent + offset`. */
export interface Child {
  readonly offset: readonly number[];
  readonly kind: TileKind;
  readonly stage: number;
}

export interface TaskList {
  /** The tiles' coordinates, end to end, in the order of their stages. */
  readonly tiles: Int32Array;
  /** For each stage, the number of tiles in it and before it. */
  readonly stageEnds: readonly number[];
}

export interface Tiler {
  /** Undefined for a tile whose position holds no work. */
  kindOf(tile: ArrayLike<number>): TileKind | undefined;
  /** In the order of their stages, and not yet clipped by `touches`. */
  children(kind: TileKind): readonly Child[];
  /** False only if the tile holds no point of the region. */
  touches(region: Region, tile: ArrayLike<number>, size: number): boolean;
  tasks(region: Region, size: number): TaskList;
}

/** Refers to nothing outside itself, so that its text can be sent to a worker. */
export function createTiler(band: Band, tiling: Tiling): Tiler {
  const { r, aspect } = tiling;
  const rank = band.axes.length;
  const faces = band.faces.map((face) => face.coefficients);
  const pairs = band.pairs;
  const kinds: (TileKind | null | undefined)[] = [];
  const childrenOfKind: (Child[] | undefined)[] = [];

  function kindAt(id: number): TileKind | undefined {
    if (kinds[id] === undefined) {
      const position = pairs.map((_, p) => "<=>"[Math.floor(id / 3 ** p) % 3]).join("");
      const callee = band.functions.find(({ level }) => level.every((is, p) => is === (position[p] === "=")));
      const kernel = band.kernels[position];
      const stopsAt = position.includes("=") ? tiling.base : tiling.leaf;
      kinds[id] = kernel === undefined ? null : { id, position, callee, kernel, stopsAt };
    }
    return kinds[id] ?? undefined;
  }

  function kindOf(tile: ArrayLike<number>): TileKind | undefined {
    let id = 0;
    for (let p = pairs.length - 1; p >= 0; p--) id = 3 * id + 1 + Math.sign(tile[pairs[p][0]] - tile[pairs[p][1]]);
    return kindAt(id);
  }

  /** Undefined when the staging makes no call of this kind. */
  function stageOf(staging: Staging, tile: ArrayLike<number>, kind: TileKind): number | undefined {
    for (const call of staging.calls) {
      if (band.functions[call.callee] !== kind.callee) continue;
      let stage = call.offset;
      for (let d = 0; d < rank; d++) stage += staging.weights[d] * tile[d];
      return stage;
    }
    return undefined;
  }

  function expand(parent: TileKind): Child[] {
    if (!parent.callee) throw new Error(`band ${band.name} has no function for position "${parent.position}"`);
    const found: Child[] = [];
    for (let index = 0; index < r ** rank; index++) {
      const offset = band.axes.map((_, d) => Math.floor(index / r ** (rank - 1 - d)) % r);
      const id = pairs.reduce((sum, [p, q], pair) => {
        const inherited = "<=>".indexOf(parent.position[pair]);
        return sum + 3 ** pair * (inherited === 1 ? 1 + Math.sign(offset[p] - offset[q]) : inherited);
      }, 0);
      const kind = kindAt(id);
      const stage = kind && stageOf(parent.callee.staging, offset, kind);
      if (kind && stage !== undefined) found.push({ offset, kind, stage });
    }
    return found.sort((a, b) => a.stage - b.stage);
  }

  function touches({ first, last, constants }: Region, tile: ArrayLike<number>, size: number): boolean {
    for (let d = 0; d < rank; d++) {
      const length = size * aspect[d];
      if (tile[d] * length > last[d] || (tile[d] + 1) * length <= first[d]) return false;
    }
    for (let f = 0; f < faces.length; f++) {
      let most = constants[f];
      for (let d = 0; d < rank; d++) {
        const length = size * aspect[d];
        const weight = faces[f][d];
        if (weight > 0) most += weight * Math.min(last[d], (tile[d] + 1) * length - 1);
        else if (weight < 0) most += weight * Math.max(first[d], tile[d] * length);
      }
      if (most < 0) return false;
    }
    return true;
  }

  /** Visits tiles in lexicographic order. The faces narrow each axis, given the tiles chosen on those before it. */
  function enumerate(region: Region, size: number, visit: (tile: readonly number[], stage: number) => void): void {
    const tile = band.axes.map(() => 0);
    const low = tile.map((_, d) => region.first[d]);
    const high = tile.map((_, d) => region.last[d]);
    function along(axis: number): void {
      if (axis === rank) {
        const kind = kindOf(tile);
        const stage = kind && (rank === 0 ? 0 : stageOf(band.staging, tile, kind));
        if (stage !== undefined) visit(tile, stage);
        return;
      }
      let from = region.first[axis];
      let to = region.last[axis];
      for (let f = 0; f < faces.length; f++) {
        const weights = faces[f];
        let rest = region.constants[f];
        for (let d = 0; d < rank; d++) if (d !== axis) rest += weights[d] * (weights[d] > 0 ? high[d] : low[d]);
        if (weights[axis] > 0) from = Math.max(from, Math.ceil(-rest / weights[axis]));
        else if (weights[axis] < 0) to = Math.min(to, Math.floor(rest / -weights[axis]));
        else if (rest < 0) return;
      }
      if (from > to) return;
      const length = size * aspect[axis];
      for (let index = Math.floor(from / length); index * length <= to; index++) {
        tile[axis] = index;
        low[axis] = Math.max(from, index * length);
        high[axis] = Math.min(to, (index + 1) * length - 1);
        along(axis + 1);
      }
      low[axis] = region.first[axis];
      high[axis] = region.last[axis];
    }
    along(0);
  }

  /** A counting sort, which keeps neighbours together within a stage and needs no memory but the list's. */
  function tasks(region: Region, size: number): TaskList {
    const cursors = new Map<number, { at: number }>();
    enumerate(region, size, (_, stage) => {
      const cursor = cursors.get(stage);
      if (cursor) cursor.at++;
      else cursors.set(stage, { at: 1 });
    });
    const stageEnds: number[] = [];
    let count = 0;
    for (const [, cursor] of [...cursors].sort((a, b) => a[0] - b[0])) {
      const start = count;
      stageEnds.push((count += cursor.at));
      cursor.at = start;
    }
    const tiles = new Int32Array(count * rank);
    enumerate(region, size, (tile, stage) => {
      const at = cursors.get(stage)!.at++ * rank;
      for (let d = 0; d < rank; d++) tiles[at + d] = tile[d];
    });
    return { tiles, stageEnds };
  }

  return { kindOf, touches, tasks, children: (kind) => (childrenOfKind[kind.id] ??= expand(kind)) };
}
