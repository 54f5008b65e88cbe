// Boxes of cells in memory, moved as bytes so that every bit survives.
import { cellsAt } from "../cells.js";
import type { NumericArray } from "../guards.js";
import { ELEMENT_BYTES, type Element } from "../plan.js";
import { volume, type Span } from "../scope.js";
import { lengthsOf } from "./spans.js";

/** Cell x lies at byte `origin + pitches · x` of the buffer. */
export interface Storage {
  readonly buffer: ArrayBufferLike;
  readonly origin: number;
  readonly pitches: readonly number[];
}

/** The cells of a box in row-major order, without gaps. */
export interface Slab {
  readonly span: Span;
  readonly bytes: Uint8Array;
}

export const newSlab = (span: Span, cellBytes: number): Slab => ({
  span,
  bytes: new Uint8Array(volume(span) * cellBytes),
});

export const slabOf = (span: Span, cells: NumericArray): Slab => ({
  span,
  bytes: new Uint8Array(cells.buffer, cells.byteOffset, cells.byteLength),
});

export const cellsIn = ({ bytes }: Slab, element: Element): NumericArray =>
  cellsAt(bytes.buffer, element, bytes.byteOffset, bytes.byteOffset + bytes.length);

export function denseStorage(buffer: ArrayBufferLike, start: number, span: Span, cellBytes: number): Storage {
  const pitches = lengthsOf(span).map((_, d, all) => all.slice(d + 1).reduce((bytes, n) => bytes * n, cellBytes));
  return { buffer, origin: span.first.reduce((origin, low, d) => origin - low * pitches[d], start), pitches };
}

const cellBytesOf = ({ span, bytes }: Slab): number => bytes.length / volume(span);

export const storageOf = (slab: Slab): Storage =>
  denseStorage(slab.bytes.buffer, slab.bytes.byteOffset, slab.span, cellBytesOf(slab));

/** Visits each run of a span along its last dimension, in two storages at once. */
function forEachRun(
  a: Storage,
  b: Storage,
  { first, last }: Span,
  cellBytes: number,
  visit: (inA: Uint8Array, inB: Uint8Array) => void,
): void {
  const inner = first.length - 1;
  const length = inner < 0 ? cellBytes : (last[inner] - first[inner] + 1) * cellBytes;
  const skipped = inner < 0 ? 0 : first[inner] * cellBytes;
  function descend(d: number, atA: number, atB: number): void {
    if (d >= inner) return visit(new Uint8Array(a.buffer, atA, length), new Uint8Array(b.buffer, atB, length));
    for (let at = first[d]; at <= last[d]; at++) descend(d + 1, atA + at * a.pitches[d], atB + at * b.pitches[d]);
  }
  descend(0, a.origin + skipped, b.origin + skipped);
}

export function copyBox(from: Storage, to: Storage, span: Span, cellBytes: number): void {
  forEachRun(from, to, span, cellBytes, (source, target) => target.set(source));
}

/** A copy of part of a storage. */
export function extract(from: Storage, span: Span, cellBytes: number): Slab {
  const slab = newSlab(span, cellBytes);
  copyBox(from, storageOf(slab), span, cellBytes);
  return slab;
}

/** Part of a slab, which is the slab itself if that is all of it. */
export function cut(slab: Slab, span: Span): Slab {
  return volume(span) === volume(slab.span) ? slab : extract(storageOf(slab), span, cellBytesOf(slab));
}

export function paste(from: Slab, to: Slab, span: Span): void {
  copyBox(storageOf(from), storageOf(to), span, cellBytesOf(to));
}

/** Flips the bits of `to` that are set in `from`. */
export function flip(from: Slab, to: Slab, span: Span): void {
  forEachRun(storageOf(from), storageOf(to), span, cellBytesOf(to), (source, target) => {
    for (let at = 0; at < source.length; at++) target[at] ^= source[at];
  });
}

/** Whether `passes` holds for every run of a span. */
export function everyRun(slab: Slab, span: Span, element: Element, passes: (cells: NumericArray) => boolean): boolean {
  const storage = storageOf(slab);
  let passed = true;
  forEachRun(storage, storage, span, ELEMENT_BYTES[element], (bytes) => {
    passed &&= passes(cellsIn({ span, bytes }, element));
  });
  return passed;
}
