import { afterAll, describe, expect, it } from "vitest";
import { multiply } from "../../generated/in-core-product.js";
import { configure, observeRuns, threads } from "../../src/index.js";
import { negatives, product, testExamples } from "./examples.js";

const engine = threads({ threads: 2 });
afterAll(() => engine.close());

describe("the examples of comprehensions, on threads", () => {
  // prettier-ignore
  testExamples(() => engine, [[7, 5, 8], [6, 3, 3], [1, 1, 1], [0, 4, 2], [4, 0, 2], [0, 0, 0]], 10);
});

describe("the in-core product", () => {
  // prettier-ignore
  it.each([[37, 21, 29], [3, 0, 2], [0, 0, 0]])("multiplies sizes %i, %i and %i", (n, k, m) => {
    const [a, b] = [negatives(n, k, 1), negatives(k, m, 2)];
    expect(multiply(a, b, n, m).toArray()).toEqual(product(a, b, m));
  });

  it("runs as a compiled nest", () => {
    const [a, b] = [negatives(37, 21, 1), negatives(21, 29, 2)];
    const optimised: boolean[] = [];
    const former = configure({ force: true });
    const stop = observeRuns((outcome) => optimised.push(outcome.optimised));
    try {
      expect(multiply(a, b, 37, 29).toArray()).toEqual(product(a, b, 29));
    } finally {
      stop();
      configure(former);
    }
    expect(optimised).toContain(true);
  });
});
