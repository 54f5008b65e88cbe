// Random comprehensions. Where a distributed plan may reorder, they keep to results that no order changes.
import { Random } from "../../fuzz/random.js";

export const FAMILIES = ["in-core", "tiled", "dataset"] as const;
export type Family = (typeof FAMILIES)[number];

/** Each kind of source, with its type and the number of indices in its keys. */
const SOURCES = {
  rows: { type: "number[][]", rank: 2 },
  typedRows: { type: "Float64Array[]", rank: 2 },
  cube: { type: "number[][][]", rank: 3 },
  array: { type: "number[]", rank: 1 },
  typed: { type: "Float64Array", rank: 1 },
  dense: { type: "DenseMatrix", rank: 2 },
  vector: { type: "Vector", rank: 1 },
  sparse: { type: "SparseMatrix", rank: 2 },
  tiledMatrix: { type: "TiledArray<2>", rank: 2 },
  tiledVector: { type: "TiledArray<1>", rank: 1 },
  entries: { type: "Dataset<[[number, number], number]>", rank: 2 },
  pairs: { type: "Dataset<[number, number]>", rank: 1 },
};
export type Source = keyof typeof SOURCES;

const CHOICES: Record<Family, Source[]> = {
  "in-core": ["rows", "rows", "typedRows", "cube", "array", "typed", "dense", "dense", "vector", "sparse", "sparse"],
  tiled: ["tiledMatrix", "tiledMatrix", "tiledVector"],
  dataset: ["entries", "entries", "pairs", "pairs", "tiledMatrix", "tiledVector", "rows", "array", "sparse"],
};

export interface Program {
  readonly seed: number;
  readonly family: Family;
  readonly sources: readonly Source[];
  /** A function named `seed` and the seed, of the sources and then `n`, `m` and `options`. */
  readonly text: string;
}

export function generateProgram(seed: number, only?: Family): Program {
  const random = new Random(seed);
  const family = only ?? FAMILIES[seed % FAMILIES.length];
  const writer = new Writer(random, family);
  const expression = writer.tagged();
  const parameters = writer.sources.map((source, at) => `S${at}: ${SOURCES[source].type}, `).join("");
  const text = `export function seed${seed}(${parameters}n: number, m: number, options: TiledOptions) {\n  return ${expression};\n}\n`;
  return { seed, family, sources: writer.sources, text };
}

const keyOf = (parts: string[]) => (parts.length === 1 ? parts[0] : `(${parts.join(", ")})`);

class Writer {
  readonly sources: Source[] = [];
  private readonly qualifiers: string[] = [];
  private indices: string[] = [];
  private values: string[] = [];
  private lifted: string[] = [];
  /** Indices whose values tell the elements apart. */
  private free: string[] = [];
  private mayRepeat = false;
  private names = 0;
  private readonly isOrdered: boolean;

  constructor(
    private readonly random: Random,
    private readonly family: Family,
  ) {
    this.isOrdered = family === "in-core";
  }

  tagged(): string {
    const { random, family } = this;
    for (let count = random.pick([1, 1, 2, 2, 2, 3]); count > 0; count--) this.generator();
    if (random.chance(0.2)) this.neighbours();
    if (random.chance(0.25)) this.qualifiers.push(this.test());
    if (random.chance(0.6)) this.values = [this.let("v", this.value(2)), ...(random.chance(0.3) ? this.values : [])];

    const builders = {
      "in-core": ["vector", "vector", "matrix", "matrix", "matrix", "scalar", "list"],
      tiled: ["tiled1", "tiled1", "tiled2", "tiled2", "tiled2", "tiled2", "scalar", "matrix"],
      dataset: ["dataset", "dataset", "dataset", "tiled1", "tiled2", "scalar", "vector"],
    };
    const builder = random.pick(builders[family]);
    const rank = { vector: 1, tiled1: 1, matrix: 2, tiled2: 2 }[builder];
    const needsGroup = rank && !this.isOrdered && (this.mayRepeat || this.free.length > rank);
    if (needsGroup || random.chance(0.45)) {
      if (random.chance(0.12)) this.regroup();
      this.group(rank ?? random.integer(1, 2));
    }
    const value = this.result();
    const body = (head: string) => `[ ${head} | ${this.qualifiers.join(", ")} ]`;
    if (builder === "scalar") {
      const [monoid, head] = random.chance(0.25) ? [random.pick(["&&", "||"]), `${value} > 0`] : [this.monoid(), value];
      return `scalar\`${monoid}/${body(head)}\``;
    }
    const key = random.shuffled(this.free).slice(0, rank ?? 2);
    while (key.length < (rank ?? 1)) key.push(this.index());
    const moved = key.map((index) => (random.chance(0.2) ? this.moved(index, this.isOrdered) : index));
    const tag = {
      vector: "vector(n)",
      matrix: "matrix(n, m)",
      tiled1: "tiled(n, options)",
      tiled2: "tiled(n, m, options)",
    };
    return `${tag[builder] ?? builder}\`${body(`(${keyOf(moved)}, ${value})`)}\``;
  }

  private fresh = (stem: string) => `${stem}${this.names++}`;
  private index = () => this.random.pick(this.indices);
  private monoid = () => this.random.pick(["+", "+", "+", "min", "max", this.isOrdered ? "*" : "max"]);

  private let(stem: string, value: string): string {
    const name = this.fresh(stem);
    this.qualifiers.push(`let ${name} = ${value}`);
    return name;
  }

  private source(): { host: string; rank: number } {
    const isNew = this.sources.length === 0 || this.random.chance(0.8);
    if (isNew)
      this.sources.push(
        this.random.pick(CHOICES[this.family].slice(0, this.sources.length || this.isOrdered ? undefined : 4)),
      );
    const at = isNew ? this.sources.length - 1 : this.random.integer(0, this.sources.length - 1);
    // Only a dataset of pairs has equal keys.
    if (this.sources[at] === "pairs") this.mayRepeat = true;
    return { host: `\${S${at}}`, rank: SOURCES[this.sources[at]].rank };
  }

  private generator(): void {
    const { random } = this;
    if (this.isOrdered && random.chance(0.1)) {
      const index = this.fresh("r");
      this.qualifiers.push(
        `${index} <- ${random.pick(["0", "1", "-1"])} ${random.pick(["until", "to"])} \${${random.pick(["n", "m"])}}`,
      );
      this.free.push(index);
      this.indices.push(index);
      return void this.values.push(index);
    }
    const { host, rank } = this.source();
    const own = Array.from({ length: rank }, () => this.fresh("i"));
    const value = this.fresh("a");
    const pattern = `(${keyOf(own)}, ${value})`;
    const inner = `[ (${keyOf(own.toReversed())}, ${value} + 1) | ${pattern} <- ${host}${random.chance(0.5) ? `, ${value} != 2` : ""} ]`;
    this.qualifiers.push(`${pattern} <- ${random.chance(0.1) ? inner : host}`);

    const earlier = random.shuffled(this.free);
    const joined = random.shuffled(own).slice(0, Math.min(earlier.length, random.pick([0, 1, 1, 1, 1, 2, 2, 2])));
    const equalities = joined.map((index, at) =>
      random.shuffled([index, random.chance(0.15) ? this.moved(earlier[at], true) : earlier[at]]).join(" == "),
    );
    if (equalities.length > 0) this.qualifiers.push(equalities.join(random.chance(0.2) ? " && " : ", "));
    this.free.push(...own.filter((index) => !joined.includes(index)));
    this.indices.push(...own);
    this.values.push(value);
  }

  private neighbours(): void {
    const [centre, index] = [this.index(), this.fresh("r")];
    this.qualifiers.push(`${index} <- (${centre} - 1) ${this.random.pick(["to", "until"])} (${centre} + 1)`);
    this.free.push(index);
    this.indices.push(index);
  }

  private moved(index: string, mayCollide: boolean): string {
    const apart = [`${index} + 1`, `${index} - 2`, `2 * ${index}`, `\${n} - 1 - ${index}`, `${index} / 2`];
    const together = [
      `(${index} + 1) % \${n}`,
      `${index} % 2`,
      `Math.floor(${index} / 2)`,
      `${index} + ${this.index()}`,
    ];
    return this.random.pick(mayCollide ? [...apart, ...together] : apart);
  }

  private test(): string {
    const { random } = this;
    const comparison = random.pick(["<", "<=", ">", ">=", "!=", "=="]);
    return random.choose(
      [3, () => `${this.index()} ${comparison} ${random.pick([this.index(), "2", "${m}"])}`],
      [3, () => `${random.pick(this.values)} ${comparison} ${random.integer(-2, 2)}`],
      [1, () => `${this.index()} % 2 == 0`],
      [1, () => `(${this.test()} ${random.pick(["||", "&&"])} !(${this.test()}))`],
    );
  }

  private value(depth: number): string {
    const { random } = this;
    if (depth === 0) return random.chance(0.8) ? random.pick(this.values) : random.pick([this.index(), "2", "${m}"]);
    const part = () => this.value(random.integer(0, depth - 1));
    return random.choose(
      [8, () => `(${part()} ${random.pick(this.isOrdered ? ["+", "-", "*", "*", "/"] : ["+", "-", "*"])} ${part()})`],
      [1, () => `-(${part()})`],
      [1, () => `Math.${random.pick(["min", "max"])}(${part()}, ${part()})`],
      [1, () => `Math.${random.pick(this.isOrdered ? ["abs", "sqrt", "exp"] : ["abs"])}(${part()})`],
      [1, () => `(${this.test()} ? ${part()} : ${part()})`],
      [1, () => this.indexing()],
      [this.isOrdered ? 1 : 0, () => this.aggregation()],
    );
  }

  private indexing(): string {
    const { host, rank } = this.source();
    const subscript = () => (this.random.chance(0.2) ? this.moved(this.index(), true) : this.index());
    return `${host}[${Array.from({ length: rank }, subscript).join(", ")}]`;
  }

  private aggregation(): string {
    const { host, rank } = this.source();
    const key = keyOf(["q", "_", "_"].slice(0, rank));
    return `(${this.monoid()}/[ x | (${key}, x) <- ${host}, q ${this.random.pick(["==", "<"])} ${this.index()} ])`;
  }

  private group(rank: number): void {
    const { random } = this;
    let keys = random.shuffled([...new Set(random.chance(0.8) ? this.free : this.indices)]).slice(0, rank);
    if (random.chance(0.2)) {
      const computed = keys.map((index) => this.moved(index, true));
      keys = keys.map(() => this.fresh("k"));
      this.qualifiers.push(`group by ${keyOf(keys)} : ${keyOf(computed)}`);
    } else this.qualifiers.push(`group by ${keyOf(keys)}`);
    this.lifted = this.values.filter((name) => !keys.includes(name));
    [this.indices, this.free, this.values, this.mayRepeat] = [keys, [...keys], [...keys], false];
    if (this.lifted.length > 0 && random.chance(0.1)) this.qualifiers.push(`${this.reduction()} > 1`);
  }

  /** A first group-by, whose totals the next one groups again. */
  private regroup(): void {
    this.group(2);
    this.values = [this.let("t", this.result())];
  }

  private reduction(): string {
    const group = this.random.pick(this.lifted);
    return this.random.choose(
      [8, () => `${this.monoid()}/${group}`],
      [1, () => `${group}.length`],
      [1, () => `${this.monoid()}/[ x * x | x <- ${group} ]`],
      [1, () => `(${this.random.pick(["&&", "||"])}/[ x > 0 | x <- ${group} ] ? 1 : 2)`],
    );
  }

  private result(): string {
    if (this.lifted.length === 0) return this.value(this.random.integer(0, 1));
    if (this.random.chance(0.7)) return this.reduction();
    const operator = this.random.pick(this.isOrdered ? ["+", "/"] : ["+", "-"]);
    return `(${this.reduction()}) ${operator} (${this.random.chance(0.7) ? this.reduction() : this.index()})`;
  }
}
