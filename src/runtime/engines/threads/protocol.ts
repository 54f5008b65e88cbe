// What the driver and a worker say to each other. A task is synchronous, so its worker sleeps until a question is answered.
import type { MessagePort } from "node:worker_threads";
import type { Block } from "../../dataset/driver.js";
import type { TemporaryFile } from "../../dataset/spill.js";
import type { Settings } from "../../settings.js";
import type { Output } from "./output.js";
import type { Extent, Places } from "./space.js";

/** Indices of `signals`. */
export const ANSWERED = 0;
export const ABANDONED = 1;

export interface WorkerSetup {
  readonly memory: SharedArrayBuffer;
  readonly taskBytes: number;
  readonly spillFolder: string;
  readonly signals: Int32Array;
  readonly answers: MessagePort;
}

export interface TaskOrder {
  readonly code: Uint8Array;
  readonly partition: number;
  readonly inputs: readonly Places[];
  readonly file: TemporaryFile | undefined;
  /** The first blocks, up to this many bytes, are handed to the driver and not stored. */
  readonly handedBytes: number;
}

export type Order =
  | ({ readonly kind: "task"; readonly settings: Settings } & TaskOrder)
  | { readonly kind: "forget"; readonly id: string };

export type Question =
  | { readonly kind: "reserve"; readonly least: number; readonly most: number }
  | { readonly kind: "shared"; readonly id: string };

export interface Answers {
  readonly reserve: { readonly extent: Extent; readonly file: TemporaryFile | undefined };
  readonly shared: Uint8Array;
}

export interface TaskResult {
  readonly handed: Block[];
  readonly output: Output;
  readonly spilledBytes: number;
}

export interface Failure {
  readonly name: string;
  readonly message: string;
  readonly stack: string | undefined;
}

export type Report =
  | Question
  | { readonly kind: "done"; readonly result: TaskResult }
  | { readonly kind: "failed"; readonly failure: Failure };
