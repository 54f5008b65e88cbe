// The problems that are timed: for each example, its seeded input and the work that a call does.

export type Microkernel = "product" | "min-plus" | "divide";
export type Cell = (i: number, j: number, n: number) => number;

export interface Workload {
  /** The function that `examples/NAME.ts` exports. */
  readonly entry: string;
  readonly element: "number" | "boolean";
  /** The first arguments, each n by n. */
  readonly matrices: readonly Cell[];
  readonly otherArguments?: (n: number) => unknown[];
  /** The index of the matrix that holds the answer. Without it, the answer is the number returned. */
  readonly answer?: number;
  /** How often the innermost statements run. */
  readonly updates: (n: number) => number;
  /** The microkernel that bounds its rate. */
  readonly ceiling?: Microkernel;
}

export const JACOBI_STEPS = 50;

/** In [0, 1), and a function of its arguments alone, so that every process draws the same input. */
export function random(seed: number, i: number, j: number): number {
  let hash = Math.imul(i + 1, 0x9e3779b1) ^ Math.imul(j + 1, 0x85ebca77) ^ Math.imul(seed, 0xc2b2ae3d);
  hash = Math.imul(hash ^ (hash >>> 16), 0x7feb352d);
  hash = Math.imul(hash ^ (hash >>> 15), 0x846ca68b);
  // An odd divisor fills the mantissa, so that a change in the order of sums changes the bits.
  return ((hash ^ (hash >>> 16)) >>> 0) / (2 ** 32 + 1);
}

function uniform(seed: number): Cell {
  return (i, j) => random(seed, i, j);
}

function strand(seed: number, length: number): string {
  return Array.from({ length }, (_, i) => "ACGT"[Math.floor(4 * random(seed, i, 0))]).join("");
}

const workloads = {
  "floyd-warshall": {
    entry: "floydWarshall",
    element: "number",
    matrices: [(i, j) => (i === j ? 0 : 1 + 99 * random(1, i, j))],
    answer: 0,
    updates: (n) => n ** 3,
    ceiling: "min-plus",
  },
  "matrix-product": {
    entry: "multiply",
    element: "number",
    matrices: [uniform(2), uniform(3), () => 0],
    answer: 2,
    updates: (n) => n ** 3,
    ceiling: "product",
  },
  elimination: {
    entry: "eliminate",
    element: "number",
    matrices: [(i, j, n) => random(4, i, j) + (i === j ? n : 0)],
    answer: 0,
    updates: (n) => ((n - 1) * n * (2 * n - 1)) / 6,
    ceiling: "divide",
  },
  "transitive-closure": {
    entry: "transitiveClosure",
    element: "boolean",
    // Two edges to a node leave some pairs connected and others not.
    matrices: [(i, j, n) => Number(random(5, i, j) < 2 / n)],
    answer: 0,
    updates: (n) => n ** 3,
  },
  jacobi: {
    entry: "jacobi",
    element: "number",
    matrices: [uniform(6), uniform(6)],
    otherArguments: () => [JACOBI_STEPS],
    answer: 0,
    updates: (n) => 2 * JACOBI_STEPS * (n - 2) ** 2,
  },
  "edit-distance": {
    entry: "editDistance",
    element: "number",
    matrices: [],
    otherArguments: (n) => [strand(7, n), strand(8, n)],
    updates: (n) => n ** 2,
  },
} satisfies Record<string, Workload>;

export type Case = keyof typeof workloads;
export const WORKLOADS: Readonly<Record<Case, Workload>> = workloads;
export const CASES = Object.keys(WORKLOADS) as Case[];
/** Those whose work far outweighs their copies, and that have a ceiling. */
export const CUBIC_CASES = CASES.filter((name) => WORKLOADS[name].ceiling);

/** In billions of updates a second. */
export function rateOf(name: Case, n: number, seconds: number): number {
  return WORKLOADS[name].updates(n) / seconds / 1e9;
}

/** The input as contiguous arrays, in row-major order. */
export function flatInput(name: Case, n: number): Float64Array[] {
  return WORKLOADS[name].matrices.map((cell) => {
    const flat = new Float64Array(n * n);
    for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) flat[i * n + j] = cell(i, j, n);
    return flat;
  });
}

/** The arguments of a call, with typed rows. */
export function argumentsOf(name: Case, n: number): unknown[] {
  const rowsOf = (flat: Float64Array): Float64Array[] =>
    Array.from({ length: n }, (_, i) => flat.slice(i * n, (i + 1) * n));
  return [...flatInput(name, n).map(rowsOf), ...(WORKLOADS[name].otherArguments?.(n) ?? [])];
}
