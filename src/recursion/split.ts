// Index-set splitting. The calls of the one recursive function fall into cases by which compared axes their tile is
// level on, that is, by which of the tiles that it reads it overlaps. Each case becomes a function of its own.
import type { Band, Position } from "../runtime/plan.js";

export interface Case {
  readonly name: string;
  readonly level: readonly boolean[];
  readonly positions: readonly Position[];
}

export const positionOf = (pairs: Band["pairs"], tile: readonly number[]): Position =>
  pairs.map(([p, q]) => (tile[p] < tile[q] ? "<" : tile[p] === tile[q] ? "=" : ">")).join("");

/** `positions` are those at which a tile can hold work. */
export function splitIndexSet(positions: readonly Position[]): Case[] {
  const patternOf = (position: Position): string => position.replace(/[<>]/g, "x");
  const patterns = [...new Set(positions.map(patternOf))].sort();
  const spareNames = [..."BCEFGH"];
  return patterns.map((pattern) => ({
    name: !pattern.includes("=") ? "D" : !pattern.includes("x") ? "A" : spareNames.shift()!,
    level: [...pattern].map((mark) => mark === "="),
    positions: positions.filter((position) => patternOf(position) === pattern),
  }));
}
