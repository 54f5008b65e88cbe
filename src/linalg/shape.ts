// Checks that vectors and matrices share.

export function checkedSize(size: number, what: string): number {
  if (Number.isSafeInteger(size) && size >= 0) return size;
  throw new RangeError(`${what} must be a whole number from 0, not ${String(size)}`);
}

export const isIndex = (index: unknown, size: number): index is number =>
  Number.isInteger(index) && (index as number) >= 0 && (index as number) < size;
