/** An array that is still being computed. Its `toArray` can be called at once, and awaited. */
export function promisedArray<R extends { toArray(): unknown }>(
  promise: Promise<R>,
): Promise<R> & { toArray(): Promise<ReturnType<R["toArray"]>> } {
  const toArray = (): Promise<ReturnType<R["toArray"]>> =>
    promise.then((array) => array.toArray() as ReturnType<R["toArray"]>);
  return Object.assign(promise, { toArray });
}
