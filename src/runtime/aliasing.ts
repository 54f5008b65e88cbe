// Kernels work on copies, and in another order, so a cell that is written must have one name only.
import { endsInRow, type NumericArray, type Operand } from "./guards.js";
import { Refusal } from "./outcome.js";

/** The bytes that one row of an operand uses in a buffer. */
interface Extent {
  readonly operand: Operand;
  readonly row: NumericArray;
  readonly start: number;
  readonly end: number;
}

function aliased(a: Operand, b: Operand): Refusal {
  return new Refusal(a === b ? `rows of ${a.plan.name} are aliased` : `${a.plan.name} and ${b.plan.name} are aliased`);
}

export function checkAliasing(operands: readonly Operand[]): void {
  const writers = new Map<unknown, Operand>();
  const buffers = new Map<ArrayBufferLike, Extent[]>();
  const writtenFirst = [...operands].sort((a, b) => Number(!a.written) - Number(!b.written));
  for (const operand of writtenFirst) {
    const { used, strides, written } = operand;
    if (!used || operand.rows.length === 0) continue;
    const [first, last] = endsInRow(used, strides);
    for (const row of operand.rows) {
      if (typeof row === "string") continue;
      if (Array.isArray(row)) {
        const writer = writers.get(row);
        if (writer) throw aliased(writer, operand);
        if (written) writers.set(row, operand);
        continue;
      }
      const { buffer, byteOffset, BYTES_PER_ELEMENT: bytes } = row;
      const extent = { operand, row, start: byteOffset + first * bytes, end: byteOffset + (last + 1) * bytes };
      const others = buffers.get(buffer);
      if (others) others.push(extent);
      else if (written || isShared(buffer)) buffers.set(buffer, [extent]);
    }
  }
  const shared: Extent[][] = [];
  for (const [buffer, extents] of buffers) {
    if (extents.length > 1) checkOverlaps(extents);
    if (isShared(buffer)) shared.push(extents);
  }
  for (const extents of shared) checkTwins(extents, shared);
}

function isShared(buffer: ArrayBufferLike): boolean {
  return buffer[Symbol.toStringTag] === "SharedArrayBuffer";
}

function checkOverlaps(extents: Extent[]): void {
  let furthest: Extent | undefined;
  let furthestWritten: Extent | undefined;
  for (const extent of extents.sort((a, b) => a.start - b.start)) {
    const rival = extent.operand.written ? furthest : furthestWritten;
    if (rival && rival.end > extent.start) throw aliased(rival.operand, extent.operand);
    if (!furthest || extent.end > furthest.end) furthest = extent;
    if (extent.operand.written && (!furthestWritten || extent.end > furthestWritten.end)) furthestWritten = extent;
  }
}

/** Comparing every pair of shared buffers stops being cheap beyond this many. */
const MOST_SHARED_BUFFERS = 64;

/**
 * Two SharedArrayBuffer objects can be the same memory, and only a write shows it. So one byte of an array that the
 * nest writes is flipped, looked for in the other buffers, and flipped back.
 */
function checkTwins(extents: readonly Extent[], shared: readonly (readonly Extent[])[]): void {
  const probe = extents.find(({ operand }) => operand.written);
  if (!probe) return;
  if (shared.length > MOST_SHARED_BUFFERS) throw new Refusal("too many shared buffers to rule out aliasing");
  const byteOf = ({ row }: Extent): Uint8Array => new Uint8Array(row.buffer, probe.start, 1);
  const own = byteOf(probe);
  for (const others of shared) {
    if (others === extents || others[0].row.buffer.byteLength <= probe.start) continue;
    const other = byteOf(others[0]);
    const before = Atomics.load(other, 0);
    Atomics.xor(own, 0, 1);
    const isTwin = Atomics.load(other, 0) !== before;
    Atomics.xor(own, 0, 1);
    if (isTwin) checkOverlaps([...extents, ...others]);
  }
}
