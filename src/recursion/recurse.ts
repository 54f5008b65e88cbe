// Recursion conversion. A tile is itself tiled, r ways on each axis, and the band's tile dependences hold between
// its sub-tiles. What a parent fixes is only their order on the axes where it is not level.
import type { Position } from "../runtime/plan.js";

/** The positions that a sub-tile can have within a tile at `parent`. */
export const childPositions = (parent: Position, positions: readonly Position[]): Position[] =>
  positions.filter((child) => [...parent].every((mark, pair) => mark === "=" || child[pair] === mark));
