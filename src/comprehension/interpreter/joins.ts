// The interpreter's one optimisation: a generator skips the items that the equalities right after it would reject.
import { isArray } from "../../runtime/lists/sources.js";
import { namesIn } from "../language/names.js";
import type { Expression, Pattern, Qualifier } from "../language/syntax.js";

/** `own` is a variable of the generator, and `other` needs none of them. */
export interface Equality {
  readonly own: Expression;
  readonly other: Expression;
}

export function equalitiesAfter(pattern: Pattern, rest: readonly Qualifier[]): Equality[] {
  const names = namesIn(pattern);
  const isOwn = (side: Expression): boolean => side.kind === "name" && names.includes(side.name);
  const isOther = (side: Expression): boolean =>
    side.kind === "binary"
      ? isOther(side.left) && isOther(side.right)
      : side.kind === "literal" || side.kind === "host" || (side.kind === "name" && !isOwn(side));

  const equalities: Equality[] = [];
  for (const qualifier of rest) {
    if (qualifier.kind !== "guard" || qualifier.test.kind !== "binary" || qualifier.test.operator !== "==") break;
    const { left, right } = qualifier.test;
    if (isOwn(left) && isOther(right)) equalities.push({ own: left, other: right });
    else if (isOwn(right) && isOther(left)) equalities.push({ own: right, other: left });
    else break;
  }
  return equalities;
}

/** Equal values have the same bucket. So may others. */
function bucketOf(value: unknown): string {
  if (isArray(value)) return Array.from(value, bucketOf).join();
  return typeof value === "object" ? "" : String(value);
}

/** The items that may have a key, in their order. */
export type Index = (key: readonly unknown[]) => readonly unknown[];

export function indexBy(items: Iterable<unknown>, keyOf: (item: unknown) => readonly unknown[]): Index {
  const buckets = new Map<string, unknown[]>();
  for (const item of items) {
    const bucket = bucketOf(keyOf(item));
    if (!buckets.get(bucket)?.push(item)) buckets.set(bucket, [item]);
  }
  return (key) => buckets.get(bucketOf(key)) ?? [];
}
