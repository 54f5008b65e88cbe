// The product by ml-matrix.
import { Matrix } from "ml-matrix";
import { answerOf, serve } from "../harness/subject.js";
import { flatInput } from "../workloads.js";

await serve(({ n }: { n: number }) => {
  const [a, b] = flatInput("matrix-product", n).map((flat) => Matrix.from1DArray(n, n, flat));
  let product: Matrix;
  return { run: () => void (product = a.mmul(b)), finish: () => answerOf(product.to2DArray()) };
});
