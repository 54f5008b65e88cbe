// An algorithm is written once, as a generator that yields what it may have to wait for.
import { DistributedMatrix } from "../distributed/distributed-matrix.js";
import type { Matrix, Rows } from "../matrix.js";

export type Input = Matrix | Rows | DistributedMatrix;
/** Something with a row for each row of the input, which lies where the input does. */
export type Tall<A extends Input> = A extends DistributedMatrix ? DistributedMatrix : Matrix;
/** A promise exactly when the input is distributed. */
export type Eventually<A extends Input, T> = A extends DistributedMatrix ? Promise<T> : T;
export type Steps<T> = Generator<unknown, T, unknown>;

export function* wait<T>(value: T | Promise<T>): Steps<T> {
  return (yield value) as T;
}

function runNow<T>(steps: Steps<T>): T {
  let step = steps.next();
  while (!step.done) step = steps.next(step.value);
  return step.value;
}

async function runLater<T>(steps: Steps<T>): Promise<T> {
  let step = steps.next();
  while (!step.done) step = await Promise.resolve(step.value).then(steps.next.bind(steps), steps.throw.bind(steps));
  return step.value;
}

export function runFor<A extends Input, T>(input: A, steps: Steps<T>): Eventually<A, T> {
  return (input instanceof DistributedMatrix ? runLater(steps) : runNow(steps)) as Eventually<A, T>;
}
