// Where stored blocks lie. Addresses run through one piece of shared memory and then on through one file, so that every
// thread reads and writes blocks itself, and freeing them waits for no garbage collector.
import { uninitialised } from "../../dataset/codec.js";
import type { Block } from "../../dataset/driver.js";
import { readAt, writeAt, type TemporaryFile } from "../../dataset/spill.js";

export interface Space {
  readonly memory: SharedArrayBuffer;
  /** Opened when the memory first runs out. */
  file?: TemporaryFile;
}

export interface Extent {
  readonly address: number;
  readonly bytes: number;
}

/** The address and then the length of each block. A large shuffle has too many for an object each. */
export type Places = number[];

/** Copies in and out of shared memory go a word at a time only between addresses that are aligned alike. */
export const aligned = (bytes: number): number => Math.ceil(bytes / 8) * 8;

export function writeBlock({ memory, file }: Space, address: number, block: Block): void {
  if (address >= memory.byteLength) writeAt(file!, address - memory.byteLength, block);
  // Buffer's fill is a plain memcpy, where a typed array's set would copy shared memory with atomic moves.
  else Buffer.from(memory, address, block.length).fill(block);
}

function readBlock({ memory, file }: Space, address: number, bytes: number): Block {
  if (address >= memory.byteLength) return readAt(file!, address - memory.byteLength, bytes);
  const block = uninitialised(bytes);
  Buffer.from(block.buffer).fill(new Uint8Array(memory, address, bytes));
  return block;
}

/** Copies, since a task may write to its records. */
export function* readBlocks(space: Space, places: Places): Iterable<Block> {
  for (let at = 0; at < places.length; at += 2) yield readBlock(space, places[at], places[at + 1]);
}

export function bytesIn(places: Places): number {
  return places.reduce((sum, value, at) => (at % 2 === 1 ? sum + value : sum), 0);
}
