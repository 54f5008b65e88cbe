// The inputs and settings on which a program is tried. One trial always gives equal values, so each side gets a copy.
import { DRIVERS, PLACEMENTS, type Tunables } from "../../src/runtime/distributed/tunables.js";
import { measure, type Sizes } from "./measure.js";
import { lengthName, parametersOf } from "./print.js";
import { Random } from "./random.js";
import { SIZES, TYPED_ARRAYS, type ArrayDeclaration, type Program, type Row } from "./syntax.js";

/** `ties` has few distinct values, both zeros among them. `distances` is non-negative, with zeros and `Infinity`. */
const FLAVOURS = ["signed", "positive", "ties", "special", "distances"] as const;
const DEFECTS = ["aliased arrays", "aliased rows", "overlapping views", "short row", "missing row"] as const;

export interface Trial {
  readonly seed: number;
  readonly sizes: Sizes;
  readonly flavour: (typeof FLAVOURS)[number];
  readonly defect?: (typeof DEFECTS)[number];
  /** Cells to spare at the end of each dimension. */
  readonly slack: number;
  readonly settings: { readonly r: number; readonly base: number; readonly threads: number };
}

const LARGEST_SIZE = 70;
const MOST_CELLS = 8000;
const SPECIAL_VALUES = [
  NaN,
  Infinity,
  -Infinity,
  -0,
  -0,
  0,
  Number.MIN_VALUE,
  Number.MAX_VALUE,
  2 ** 31,
  -(2 ** 31),
  2 ** 32,
  2 ** 53,
  0.5,
  -0.5,
  2.5,
];
const EXTREME_INTEGERS = [0, -1, 127, 128, 255, 32767, 32768, 65535, 2 ** 31 - 1, 2 ** 31];

/** A trial of each flavour, then one that is tiny and one with a defect. */
export function trialsFor(program: Program, seed: number): Trial[] {
  const random = new Random(~seed);
  const trial = (flavour: Trial["flavour"], least: number, most: number): Trial => {
    const base = random.pick([1, 2, 3, 4, 4, 5, 8, 8, 12, 16, 16, 32, random.integer(1, 32)]);
    const settings = { r: random.integer(2, 4), base, threads: random.chance(0.2) ? 2 : 1 };
    // Small tiles cost a call for every few points.
    const mostWork = Math.min(60_000, 1500 * base ** 2);
    const sizes = Object.fromEntries(
      SIZES.map((name) => [name, random.integer(least, name === "steps" ? Math.min(most, 12) : most)]),
    );
    for (
      let size = measure(program, sizes);
      size.work > mostWork || size.cells > MOST_CELLS;
      size = measure(program, sizes)
    ) {
      const name = random.pick(SIZES);
      sizes[name] = Math.ceil(0.7 * sizes[name]) - Number(sizes[name] > 1 && sizes[name] < 4);
    }
    return { seed: random.integer(0, 2 ** 30), sizes, flavour, slack: random.pick([0, 0, 1, 3]), settings };
  };
  return [
    ...FLAVOURS.map((flavour) => trial(flavour, 3, random.pick([12, 24, 40, LARGEST_SIZE]))),
    trial(random.pick(FLAVOURS), 0, 3),
    { ...trial("signed", 2, 12), slack: 0, defect: random.pick(DEFECTS) },
  ];
}

/** How a trial is spread over an engine. */
export function tunablesFor({ seed, settings }: Trial): Tunables {
  const random = new Random(~seed);
  return {
    driver: random.pick(DRIVERS),
    placement: random.pick(PLACEMENTS),
    r: random.integer(2, 5),
    nodes: random.pick([1, 2, 3, 4, 4, 6]),
    nodeR: settings.r,
    threads: settings.threads,
    kernels: random.chance(0.15) ? "iterative" : "recursive",
  };
}

function randomNumber(random: Random, flavour: Trial["flavour"], isInteger: boolean): number {
  if (flavour === "ties") return random.pick([-1, -0, 0, 1, 2]);
  if (flavour === "special" && random.chance(isInteger ? 0.4 : 0.04))
    return random.pick(isInteger ? EXTREME_INTEGERS : SPECIAL_VALUES);
  if (flavour === "distances" && random.chance(0.2)) return random.pick([0, Infinity]);
  const value = flavour === "positive" || flavour === "distances" ? random.fraction() : 2 * random.fraction() - 1;
  return isInteger ? Math.trunc(100 * value) : value;
}

function makeRow(random: Random, row: Row, length: number, flavour: Trial["flavour"]): unknown {
  const cells = <T>(make: () => T): T[] => {
    const made: T[] = [];
    while (made.length < length) made.push(make());
    return made;
  };
  if (row === "boolean") return cells(() => random.chance(flavour === "distances" ? 0.05 : 0.4));
  if (row === "string")
    return cells(() => random.pick(flavour === "special" ? ["a", "\0", "\ud83d", "\uffff"] : ["a", "c", "g"])).join("");
  const numbers = cells(() => randomNumber(random, flavour, /int/i.test(row)));
  return row === "number" ? numbers : new TYPED_ARRAYS[row](numbers);
}

/** The arguments by name, in the order of the parameters. */
export function makeInputs(program: Program, trial: Trial): [name: string, value: unknown][] {
  const random = new Random(trial.seed);
  const { extents } = measure(program, trial.sizes);
  const values: Record<string, unknown> = { ...trial.sizes, alpha: randomNumber(random, trial.flavour, false) };
  for (const { name, row, widths, measures, fill } of program.arrays) {
    const lengths = extents.get(name)!.map((length) => length + trial.slack);
    if (measures) lengths[0] = trial.sizes[measures];
    widths?.forEach((width, at) => {
      const sharers = program.arrays.filter((other) => other.widths?.[at] === width);
      values[width] ??= trial.slack + Math.max(...sharers.map((other) => extents.get(other.name)![at + 1]));
      lengths[at + 1] = values[width] as number;
    });
    const nested = ([length, ...rest]: number[]): unknown =>
      rest.length === 0 ? makeRow(random, row, length, trial.flavour) : Array.from({ length }, () => nested(rest));
    if (fill === undefined) values[name] = nested(widths ? [lengths.reduce((a, b) => a * b)] : lengths);
    else lengths.forEach((length, dimension) => (values[lengthName(name, dimension)] = length));
  }
  const passed = program.arrays.filter(({ fill, row }) => fill === undefined && row !== "string");
  if (trial.defect) damage(random, trial.defect, random.shuffled(passed), values);
  return parametersOf(program).map(({ name }) => [name, values[name]]);
}

/** Does nothing where the arrays are not of a kind that can have the defect. */
function damage(
  random: Random,
  defect: Trial["defect"],
  arrays: ArrayDeclaration[],
  values: Record<string, unknown>,
): void {
  const [first] = arrays;
  if (!first) return;
  const levels = ({ rank, widths }: ArrayDeclaration): number => (widths ? 1 : rank);
  const alike = arrays.findLast((other) => other.row === first.row && levels(other) === levels(first))!;
  /** The place of one innermost row. */
  const anyRow = (array: ArrayDeclaration): [holder: Record<string, unknown>, key: string] => {
    let [holder, key] = [values, array.name];
    for (let level = 1; level < levels(array) && (holder[key] as unknown[]).length > 0; level++) {
      holder = holder[key] as Record<string, unknown>;
      key = random.pick(Object.keys(holder));
    }
    return [holder, key];
  };
  const [[holder, key], [otherHolder, otherKey]] = [anyRow(first), anyRow(alike)];
  const [row, otherRow] = [holder[key], otherHolder[otherKey]] as (number[] | Float64Array)[];
  if (row.length === 0 || otherRow.length === 0) return;
  if (defect === "aliased arrays") values[alike.name] = values[first.name];
  else if (defect === "aliased rows") otherHolder[otherKey] = row;
  else if (defect === "short row") holder[key] = row.slice(0, -1);
  else if (defect === "missing row") values[first.name] = (values[first.name] as unknown[]).slice(0, -1);
  else if (first.row !== "number" && first.row !== "boolean" && first.row !== "string") {
    const both = new TYPED_ARRAYS[first.row]([...row, ...otherRow]);
    holder[key] = both.subarray(0, row.length);
    otherHolder[otherKey] = both.subarray(row.length >> 1, (row.length >> 1) + otherRow.length);
  }
}
