// Copies and digests of arguments that are far larger than those that verify compares cell by cell.
import { createHash } from "node:crypto";
import { isObject } from "../verify/compare.js";

/** Unlike `structuredClone`, it lets functions through and keeps rows of numbers unboxed. */
export function copyOf<Value>(value: Value): Value {
  if (!isObject(value)) return value;
  if (ArrayBuffer.isView(value)) return (value as unknown as Float64Array).slice() as Value;
  if (Array.isArray(value)) return (value.some(isObject) ? value.map(copyOf) : value.slice()) as Value;
  return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, copyOf(part)])) as Value;
}

/** Equal where all numbers agree by `Object.is`. */
export function digestOf(root: unknown): string {
  const hash = createHash("sha256");
  const seen = new Set<object>();
  const cells = new Float64Array(4096);
  let count = 0;

  function flush(text: string): void {
    hash.update(cells.subarray(0, count)).update(text);
    count = 0;
  }

  function addNumber(value: number): void {
    // NaN has many bit patterns, which no program can rely on.
    cells[count++] = Number.isNaN(value) ? NaN : value;
    if (count === cells.length) flush("");
  }

  function add(value: unknown): void {
    if (typeof value === "number" || typeof value === "boolean") return addNumber(Number(value));
    if (!isObject(value)) return flush(typeof value === "function" ? "function" : String(value));
    if (seen.has(value)) return flush("seen");
    seen.add(value);
    const isList = Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value);
    const isCollection = value instanceof Map || value instanceof Set;
    const parts = isList ? (value as ArrayLike<unknown>) : isCollection ? [...value] : Object.entries(value);
    addNumber(parts.length);
    for (let index = 0; index < parts.length; index++) {
      const part = parts[index];
      if (typeof part === "number") addNumber(part);
      else add(part);
    }
  }

  add(root);
  flush("");
  return hash.digest("hex");
}
