export type { Entry } from "./core/plain-arrays.js";
export { SparseMatrix } from "./matrix.js";
