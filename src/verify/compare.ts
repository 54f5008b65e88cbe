import { inspect } from "node:util";
import { isStored } from "./stored.js";

/** The objects within the arguments before the call, each with the place where it was. */
export type Origins = ReadonlyMap<object, string>;

/** All that a caller can see after a call. */
export interface Observation {
  readonly origins: Origins;
  /** The arguments by name, with `result` or `thrown`. */
  readonly values: readonly (readonly [name: string, value: unknown])[];
  /** The cells or records of the library's objects among them. */
  readonly contents?: ReadonlyMap<object, unknown[]>;
}

export const isObject = (value: unknown): value is object => typeof value === "object" && value !== null;
const child = (place: string, key: string): string => (/^\d+$/.test(key) ? `${place}[${key}]` : `${place}.${key}`);
const show = (value: unknown): string =>
  value instanceof Error ? String(value) : inspect(value, { depth: 0, maxArrayLength: 3, breakLength: Infinity });

export function recordOrigins(values: Observation["values"]): Origins {
  const origins = new Map<object, string>();
  const visit = (place: string, value: unknown): void => {
    if (!isObject(value) || origins.has(value)) return;
    origins.set(value, place);
    if (!ArrayBuffer.isView(value) && !isStored(value))
      for (const [key, part] of Object.entries(value)) visit(child(place, key), part);
  };
  for (const [name, value] of values) visit(name, value);
  return origins;
}

function partsOf(value: object): Record<string, unknown> {
  if (value instanceof Error) return { ...value, name: value.name, message: value.message };
  if (value instanceof Map || value instanceof Set) return { ...[...value], size: value.size };
  return Array.isArray(value) ? { length: value.length, ...(value as object) } : (value as Record<string, unknown>);
}

/**
 * The first difference in a value, a type or the identity of an object; undefined if there is none. With a `tolerance`,
 * numbers may differ by that much, or by that share if they are above 1.
 */
export function firstDifference(source: Observation, generated: Observation, tolerance = 0): string | undefined {
  const seen = { source: new Map<object, string>(), generated: new Map<object, string>() };
  const differ = (place: string, want: string, got: string): string =>
    `${place} is ${want} in the source, but ${got} in the generated code`;

  function compare(place: string, want: unknown, got: unknown): string | undefined {
    if (typeof want === "function" && typeof got === "function") return undefined;
    if (
      typeof want === "number" &&
      typeof got === "number" &&
      Math.abs(want - got) < tolerance * Math.max(1, Math.abs(want))
    )
      return undefined;
    if (!isObject(want) || !isObject(got))
      return Object.is(want, got) ? undefined : differ(place, show(want), show(got));
    // By name, since each module has its own copy of the classes that it declares.
    if (want.constructor?.name !== got.constructor?.name) return differ(place, show(want), show(got));
    const [wantIs, gotIs] = [
      source.origins.get(want) ?? seen.source.get(want),
      generated.origins.get(got) ?? seen.generated.get(got),
    ].map((origin) => (origin === undefined ? "a new object" : `the object that was ${origin}`));
    if (wantIs !== gotIs) return differ(place, wantIs, gotIs);
    if (seen.source.has(want)) return undefined;
    seen.source.set(want, place);
    seen.generated.set(got, place);
    const [wanted, found] = [partsOf(source.contents?.get(want) ?? want), partsOf(generated.contents?.get(got) ?? got)];
    for (const key of new Set([...Object.keys(wanted), ...Object.keys(found)])) {
      const difference = Object.is(wanted[key], found[key])
        ? undefined
        : compare(child(place, key), wanted[key], found[key]);
      if (difference) return difference;
    }
    return undefined;
  }

  for (const [at, [name, want]] of source.values.entries()) {
    const difference = compare(name, want, generated.values[at][1]);
    if (difference) return difference;
  }
  return undefined;
}
