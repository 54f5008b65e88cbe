// Ridge regression: a penguin's mass from its beak and flipper.
import { DistributedMatrix, Matrix, solve } from "tilewright";
import { MEASURES, penguins } from "./data.js";

const lambda = 10;
const data = DistributedMatrix.parallelize(penguins(), { layout: "rows", blockSize: 100 });
const means = await data.mean("column");
const centred = data.sub(means).cache();
const [X, y] = [centred.slice(0, data.rows, 0, 3), centred.slice(0, data.rows, 3, 4)];

// (XᵀX + λI) w = Xᵀy
const gram = await X.T.mmul(X).collect();
export const weights = solve(gram.add(Matrix.eye(3).mul(lambda)), await X.T.mmul(y).collect()).column(0);
export const intercept = means.get(3) - means.slice(0, 3).dot(weights);

weights.toArray().forEach((weight, at) => console.log(`${MEASURES[at]}: ${weight.toFixed(2)} g per mm`));
console.log(`Intercept: ${intercept.toFixed(0)} g`);
