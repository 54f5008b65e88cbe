// What TypeScript's types say about how a value is stored.
import { ts } from "ts-morph";
import type { Element } from "../ir/nest.js";

export interface Storage {
  /** Undefined when the type says `any`. */
  readonly element: Element | undefined;
  readonly rank: number;
}

export const TYPED_ARRAYS: ReadonlyMap<string, Element> = new Map([
  ["Float64Array", "f64"],
  ["Float32Array", "f32"],
  ["Int32Array", "i32"],
  ["Uint32Array", "u32"],
  ["Int16Array", "i16"],
  ["Uint16Array", "u16"],
  ["Int8Array", "i8"],
  ["Uint8Array", "u8"],
  ["Uint8ClampedArray", "u8clamped"],
]);

export const MAX_RANK = 8;
const NULLISH = ts.TypeFlags.Undefined | ts.TypeFlags.Null | ts.TypeFlags.Void;

const membersOf = (type: ts.Type): readonly ts.Type[] => (type.isUnion() ? type.types : [type]);

export const isNullable = (type: ts.Type): boolean => membersOf(type).some((member) => member.flags & NULLISH);

/** How values of `type` are stored, or undefined unless they are scalars or arrays of them. */
export function storageOf(checker: ts.TypeChecker, type: ts.Type, depth = 0): Storage | undefined {
  const members = membersOf(checker.getBaseConstraintOfType(type) ?? type).filter(({ flags }) => !(flags & NULLISH));
  const [first, ...others] = members.map((member) => storageOfMember(checker, member, depth));
  return others.every((other) => other?.element === first?.element && other?.rank === first?.rank) ? first : undefined;
}

function storageOfMember(checker: ts.TypeChecker, type: ts.Type, depth: number): Storage | undefined {
  if (type.flags & ts.TypeFlags.Any) return { element: undefined, rank: 0 };
  if (type.flags & ts.TypeFlags.NumberLike) return { element: "f64", rank: 0 };
  if (type.flags & ts.TypeFlags.BooleanLike) return { element: "bool", rank: 0 };
  if (type.flags & ts.TypeFlags.StringLike) return { element: "char", rank: 1 };
  if (type.isIntersection()) return type.types.map((part) => storageOfMember(checker, part, depth)).find(Boolean);
  const typed = TYPED_ARRAYS.get(type.getSymbol()?.name ?? "");
  if (typed) return { element: typed, rank: 1 };
  const cell = type.getProperty("length") && type.getNumberIndexType();
  const inner = cell && depth < MAX_RANK ? storageOf(checker, cell, depth + 1) : undefined;
  return inner && { element: inner.element, rank: inner.rank + 1 };
}
