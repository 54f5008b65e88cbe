export { cholesky, type Cholesky } from "./cholesky.js";
export { eigh, eigh as eigen, type Eigen } from "./eigh.js";
export { LinearAlgebraError, type LinearAlgebraProblem } from "./errors.js";
export { determinant, inverse, lu, solve, type LU } from "./lu.js";
export { qr, type QR } from "./qr.js";
export type { SpectrumOptions } from "./spectrum.js";
export { lstsq, rank, svd, type RankOptions, type SVD } from "./svd.js";
