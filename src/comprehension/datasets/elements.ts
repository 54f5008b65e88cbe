// The elements of a comprehension, on executors or brought to the driver.
import type { Expression } from "../language/syntax.js";
import { asComprehension, printer } from "../loops/print.js";
import type { Host } from "../query.js";
import type { Driver } from "./driver.js";
import type { Planned } from "./plan.js";
import { printPlaced, printStream, type Output, type Printed } from "./print-stream.js";

export function printElements({ stream, head }: Planned, ordered: boolean, driver: Driver): Printed {
  const print: Output["print"] = ([element], scope, place) =>
    ordered ? printPlaced(place, printer(scope).print(element), driver) : printer(scope).argument(element);
  return printStream(stream, { values: [head], ordered, print }, driver);
}

/** The elements, in order, as an in-core source. */
export function collectElements(planned: Planned, driver: Driver): Expression {
  const { context } = driver;
  const placed = driver.declare("placed", printElements(planned, true, driver).dataset);
  driver.step("collect the elements, and put them in order");
  const collected = driver.declareAwaited("collected", `${placed}.collect()`);
  const name = driver.declare("elements", `${context.runtime("inOrder")}(${collected})`);
  const host: Host = { name, type: "unknown[]", storage: { kind: "items", itemType: "unknown" } };
  return asComprehension(driver.hostOf(host, planned.head.at, true), driver.scope);
}
