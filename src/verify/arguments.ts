// Seeded arguments for a signature. One recipe always gives equal values, so each side gets its own copy.
import { uniformFloat64 } from "pure-rand/distribution/uniformFloat64";
import { mersenne } from "pure-rand/generator/mersenne";
import type { Field, ValueShape } from "../frontend/signatures.js";
import { store } from "./stored.js";

/** `dominant` has a heavy diagonal, which keeps a factorisation finite. `special` has NaN, infinities and -0. */
export const FLAVOURS = ["positive", "signed", "dominant", "special"] as const;

/** A signature does not say how long arrays must be, so several layouts are tried. */
export interface Layout {
  /** A flat array has `side ** power` cells. */
  readonly power: number;
  /** The side of an array, where integer parameters are n. */
  readonly side: (n: number) => number;
}

export const LAYOUTS: readonly Layout[] = [(n: number) => n, (n: number) => 2 * n + 2].flatMap((side) =>
  [1, 2, 3].map((power) => ({ power, side })),
);

export interface Recipe {
  readonly n: number;
  readonly layout: Layout;
  readonly flavour: (typeof FLAVOURS)[number];
  readonly seed: number;
}

const SPECIAL_VALUES = [NaN, Infinity, -Infinity, -0, 0, Number.MIN_VALUE, Number.MAX_VALUE];

export function seededRandom(seed: number): () => number {
  const generator = mersenne(seed);
  return () => uniformFloat64(generator);
}

export function makeArguments(parameters: readonly Field[], { n, layout, flavour, seed }: Recipe): unknown[] {
  const random = seededRandom(seed);
  const side = layout.side(n);
  const pick = <T>(values: readonly T[]): T => values[Math.floor(random() * values.length)];

  function real(onDiagonal: boolean): number {
    if (flavour === "signed") return 20 * random() - 10;
    if (flavour === "dominant") return random() + (onDiagonal ? side : 0);
    // Rare enough that NaN does not flood every result.
    return flavour === "special" && random() * (side + 4) < 1 ? pick(SPECIAL_VALUES) : 10 * random();
  }

  /** `index` holds the subscripts of the value within its arrays. */
  function make(shape: ValueShape, index: readonly number[]): unknown {
    switch (shape.kind) {
      case "number":
        if (shape.integer) return index.length === 0 ? n : Math.floor(random() * n);
        return real(index.length > 1 && index.every((subscript) => subscript === index[0]));
      case "boolean":
        return random() < (index.length > 1 && flavour !== "signed" ? 1.5 / (side + 2) : 0.5);
      case "string":
        return Array.from({ length: side }, () => pick(["A", "C", "G", "T"])).join("");
      case "choice":
        return pick(shape.values);
      case "tuple":
        return shape.elements.map((element) => make(element, index));
      case "object":
        return Object.fromEntries(shape.fields.map((field) => [field.name, make(field.shape, index)]));
      case "function":
        return () => make(shape.returns, []);
      case "stored":
        return store(
          shape.type,
          Array.from({ length: side }, (_, at) => make(shape.element, [...index, at])),
        );
      case "array": {
        const power = index.length === 0 && shape.element.kind !== "array" ? layout.power : 1;
        const subscripts = (at: number): number[] => (power === 2 ? [Math.floor(at / side), at % side] : [at]);
        const cells = Array.from({ length: side ** power }, (_, at) =>
          make(shape.element, [...index, ...subscripts(at)]),
        );
        return shape.typed
          ? (Reflect.get(globalThis, shape.typed) as Float64ArrayConstructor).from(cells, Number)
          : cells;
      }
    }
  }
  return parameters.map(({ shape }) => make(shape, []));
}
