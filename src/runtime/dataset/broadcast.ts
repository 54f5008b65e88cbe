// A value that each executor receives once, however many tasks read it.
import { encode } from "./codec.js";
import type { Shared } from "./driver.js";
import { newId } from "./ids.js";

export interface Broadcast<T> {
  /** Tasks on one executor share it, so they must not change it. */
  readonly value: T;
}

/** The driver's side of a broadcast. */
export interface OwnedBroadcast<T> extends Broadcast<T> {
  readonly shared: Shared;
  /** Frees the executors' copies. A later job that needs the value sends it again. */
  unpersist(): void;
}

const BRAND = Symbol.for("tilewright.broadcast");

export function createBroadcast<T>(value: T, release: (id: string) => void): OwnedBroadcast<T> {
  const shared = { id: newId("shared"), bytes: encode(value) };
  const broadcast = { [BRAND]: true, value, shared, unpersist: (): void => release(shared.id) };
  return broadcast;
}

export function isBroadcast(value: unknown): value is OwnedBroadcast<unknown> {
  return typeof value === "object" && value !== null && BRAND in value;
}
