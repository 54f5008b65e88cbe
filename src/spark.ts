// The entry point `tilewright/spark`.
export type { SparkOptions } from "./runtime/engines/spark/options.js";
export { spark } from "./runtime/engines/spark/start.js";
