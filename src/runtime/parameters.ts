// The part of a call that is known without looking at every row. Every call pays for it, so it allocates nothing.
import type { Program } from "./program.js";

export type Arguments = Readonly<Record<string, unknown>>;

/** Where a parameter comes from: the argument of that name itself, or its length at a level of nesting. */
interface Source {
  readonly slot: number;
  readonly argument: string;
  readonly level: number | undefined;
  readonly otherwise: string;
}

export function isIndexable(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || typeof value === "string" || (ArrayBuffer.isView(value) && "length" in value);
}

/** The length of the first row at a level: 0 if there is none, and undefined if something there is no array. */
function firstLength(value: unknown, level: number): number | undefined {
  if (!isIndexable(value)) return undefined;
  return level === 0 || value.length === 0 ? value.length : firstLength(value[0], level - 1);
}

export class Parameters {
  /** Rises whenever a call differs from the one before in a parameter, or in which of its arrays are typed. */
  version = 0;
  /** For each array of the plan, whether its first row is a typed array. */
  readonly typed: boolean[];
  private readonly sources: readonly Source[];

  constructor(private readonly program: Program) {
    const { plan, scope } = program;
    this.typed = plan.arrays.map(() => false);
    this.sources = plan.parameters.map((name) => {
      const slot = scope.slotOf(name);
      const array = plan.arrays.find(({ origin, lengths }) => origin !== "local" && lengths?.includes(name));
      if (!array) return { slot, argument: name, level: undefined, otherwise: `${name} is not a 32-bit integer` };
      const otherwise = `${array.name} is not an array of the declared shape`;
      return { slot, argument: array.name, level: array.lengths?.indexOf(name), otherwise };
    });
  }

  /** Stores the parameters in the program's values. Returns the reason if one is unfit. */
  bind(given: Arguments): string | undefined {
    const { values, plan } = this.program;
    for (const { slot, argument, level, otherwise } of this.sources) {
      const value = level === undefined ? given[argument] : firstLength(given[argument], level);
      if (typeof value !== "number" || !Object.is(value | 0, value)) return otherwise;
      if (values[slot] !== value) this.version++;
      values[slot] = value;
    }
    for (let index = 0; index < plan.arrays.length; index++) {
      const { name, rank, origin, flat } = plan.arrays[index];
      if (rank === 0 || origin === "local") continue;
      let row = given[name];
      for (let level = 1; level < rank && !flat && Array.isArray(row); level++) row = row[0];
      const typed = ArrayBuffer.isView(row);
      if (this.typed[index] !== typed) this.version++;
      this.typed[index] = typed;
    }
    return undefined;
  }
}
