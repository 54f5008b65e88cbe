export { cur, cx, leverageScores, type Cur, type CurOptions, type Cx, type CxOptions } from "./cx.js";
export type { RandomizedOptions } from "./options.js";
export { pca, type Pca, type PcaOptions } from "./pca.js";
export { gramianProduct, randomizedSvd, randomizedSvd as dssvd, randomizedSvd as ssvd } from "./svd.js";
export type { RandomizedSvd } from "./svd.js";
