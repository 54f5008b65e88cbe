// The entry point `tilewright/compiler`.
export { BACKENDS, compile, type Backend, type CompileOptions, type NestReport, type Output } from "./compile.js";
export type { ComprehensionReport } from "./comprehension/expand.js";
export { explain, type Explanation } from "./explain.js";
export type { Diagnostic, Span } from "./ir/diagnostic.js";
export { MissingIslError } from "./polyhedral/isl/library.js";
