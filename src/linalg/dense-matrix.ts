export { DenseMatrix } from "./matrix.js";
