// The typed arrays that native kernels use where they lie, with no copy.
import { flatIndex, hasOwnType, type NumericArray, type Operand } from "./guards.js";
import { SPARE_BYTES, type Home } from "./layout.js";
import { addressOf } from "./native/foreign.js";
import { ELEMENT_BYTES } from "./plan.js";
import { volume } from "./scope.js";

/** What could stop a run half way, after which the source loop needs the arguments as they were. */
export interface Risks {
  /** A subscript that depends on the data may be out of bounds. */
  readonly fault: boolean;
  /** A worker may die. */
  readonly workers: boolean;
}

/** Less is copied as fast as its rows are compared. */
const LEAST_BYTES = 32768;
/** Rows a multiple of this apart crowd into a few sets of a cache. */
const CROWDED_PITCH = 1024;
const SMALLEST_PAGE = 4096;

/** Undefined if the operand must be copied. */
export function findHome(operand: Operand, risks: Risks): Home | undefined {
  const { plan, used, rows, strides } = operand;
  const size = ELEMENT_BYTES[plan.element];
  if (!used || rows.length === 0 || volume(used) * size < LEAST_BYTES || !survivesFailure(operand, risks)) return;
  if (!rows.every((row): row is NumericArray => hasOwnType(row, plan.element))) return;
  const pitches = strides?.map((stride) => stride * size) ?? pitchesOf(operand, rows);
  if (!pitches || pitches.some((pitch) => pitch % CROWDED_PITCH === 0)) return;

  const { buffer, byteOffset } = rows[0];
  const origin = byteOffset - (strides ? 0 : flatIndex(used.first.slice(0, -1), pitches));
  const [start, end] = [origin + flatIndex(used.first, pitches), origin + flatIndex(used.last, pitches) + size];
  const address = addressOf(buffer);
  const readableEnd = Math.ceil((address + buffer.byteLength) / SMALLEST_PAGE) * SMALLEST_PAGE;
  return address + end + SPARE_BYTES <= readableEnd ? { buffer, address, origin, start, end, pitches } : undefined;
}

function survivesFailure({ plan, written }: Operand, { fault, workers }: Risks): boolean {
  // A filled array is filled again.
  if (!written || plan.origin === "filled") return true;
  // Without a fault the source loop runs to its end, and so replaces every cell of an overwritten array.
  return !fault && (!workers || plan.overwritten === true);
}

/** Undefined unless the rows are evenly spaced, in ascending order, in one buffer. */
function pitchesOf({ plan, used }: Operand, rows: readonly NumericArray[]): number[] | undefined {
  const lengths = used!.first.map((first, d) => used!.last[d] - first + 1);
  const { buffer, byteOffset } = rows[0];
  const pitches = [ELEMENT_BYTES[plan.element]];
  /** The rows in one step along dimension d. */
  let step = 1;
  for (let d = plan.rank - 2; d >= 0; step *= lengths[d--]) {
    const pitch = lengths[d] > 1 ? rows[step].byteOffset - byteOffset : pitches[0];
    if (pitch <= 0) return undefined;
    pitches.unshift(pitch);
  }
  const isInLine = (row: NumericArray, index: number): boolean => {
    let offset = byteOffset;
    for (let d = plan.rank - 2; d >= 0; index = Math.floor(index / lengths[d--])) {
      offset += (index % lengths[d]) * pitches[d];
    }
    return row.buffer === buffer && row.byteOffset === offset;
  };
  return rows.every(isInLine) ? pitches : undefined;
}
