import { testExamples } from "../comprehension/examples.js";
import { describeSpark, sharedSpark } from "./engine.js";

const engine = sharedSpark();

describeSpark("the examples of comprehensions, on Spark", () => {
  // prettier-ignore
  testExamples(engine, [[7, 5, 8], [0, 4, 2]], 2);
});
