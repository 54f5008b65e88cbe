// One use of a tag, run by the reference interpreter: parse, check, collect what is distributed, and evaluate.
import { DenseMatrix } from "../../linalg/matrix.js";
import { isIndex } from "../../linalg/shape.js";
import { Vector } from "../../linalg/vector.js";
import { Dataset } from "../../runtime/dataset/dataset.js";
import { isArray } from "../../runtime/lists/sources.js";
import { cellCount } from "../../runtime/tiled/layout.js";
import { TiledArray } from "../../runtime/tiled/tiled-array.js";
import { check } from "../language/check.js";
import { parse } from "../language/parse.js";
import { ComprehensionError, ProblemError } from "../language/problem.js";
import type { Expression } from "../language/syntax.js";
import { isMonoid, List } from "../values.js";
import { Evaluator } from "./evaluate.js";
import { itemsOf, plain, show, storageOf } from "./sources.js";

type Distributed = Dataset<unknown> | TiledArray;
const isDistributed = (host: unknown): host is Distributed => host instanceof Dataset || host instanceof TiledArray;

/** Each result is a promise exactly when a host is distributed. */
export class Interpretation {
  readonly distributed: readonly Distributed[];
  private readonly body: Expression;

  constructor(
    private readonly strings: readonly string[],
    private readonly hosts: readonly unknown[],
    builder: NonNullable<Parameters<typeof check>[2]>,
  ) {
    if (!Array.isArray(strings) || strings.length !== hosts.length + 1)
      throw new TypeError("a builder is a template tag, as in vector(n)`[ (i, 1) | i <- 0 until ${n} ]`");
    if (strings.some((text) => typeof text !== "string"))
      throw new SyntaxError("the comprehension has a backslash that starts no escape; write \\\\ for a backslash");
    this.distributed = hosts.filter(isDistributed);
    this.body = this.framed(() => parse(strings, (host) => isMonoid(hosts[host])));
    const storages = hosts.map((host) => ({ storage: storageOf(host) }));
    const [problem] = check(this.body, storages, builder);
    if (problem) throw new ComprehensionError(problem, strings);
  }

  value(): unknown {
    return this.run(plain);
  }

  items(): unknown[] | Promise<unknown[]> {
    return this.run((value) => Array.from(itemsOf(value, this.body.at), plain));
  }

  /** Keys out of range are dropped, missing cells are 0, and of equal keys the last wins. */
  cells(sizes: readonly number[]): Float64Array | Promise<Float64Array> {
    const { at } = this.body.kind === "comprehension" ? this.body.head : this.body;
    return this.run((value) => {
      const cells = new Float64Array(cellCount(sizes));
      for (const item of itemsOf(value, at)) {
        const [key, cell] = isArray(item) && item.length === 2 ? item : [];
        const indices = sizes.length === 1 ? [key] : key;
        const isKey = isArray(indices) && indices.length === sizes.length && !indices.some(isArray);
        if (!isKey || cell === undefined || typeof cell === "object") {
          const form = sizes.length === 1 ? "(i, value)" : "((i, j), value)";
          throw new ProblemError(at, `this gives ${show(item)}`, `this builder takes elements of the form ${form}`);
        }
        if (indices.every((index, axis): index is number => isIndex(index, sizes[axis])))
          cells[indices.reduce((offset, index, axis) => offset * sizes[axis] + index, 0)] = Number(cell);
      }
      return cells;
    });
  }

  private run<R>(finish: (value: unknown) => R): R | Promise<R> {
    const evaluate = (hosts: readonly unknown[]): R => this.framed(() => finish(new Evaluator(hosts).total(this.body)));
    if (this.distributed.length === 0) return evaluate(this.hosts);
    const collected = new Map([...new Set(this.distributed)].map((host) => [host as unknown, collect(host)]));
    return Promise.all(this.hosts.map((host) => collected.get(host))).then((values) =>
      evaluate(values.map((value, at) => value ?? this.hosts[at])),
    );
  }

  private framed<R>(action: () => R): R {
    try {
      return action();
    } catch (error) {
      throw error instanceof ProblemError ? new ComprehensionError(error, this.strings) : error;
    }
  }
}

async function collect(host: Distributed): Promise<unknown> {
  if (host instanceof Dataset) return new List(await host.collect());
  const [rows, columns] = host.sizes;
  const cells = await host.toCells();
  return host.rank === 1 ? new Vector(rows, cells) : new DenseMatrix(rows, columns, cells);
}
