// Reads the nests of a module whose comprehensions have become functions.
import { checkFile } from "../program.js";
import { readModule } from "../read-module.js";
import type { Appendix, SourceModule } from "../site.js";

/** Generated code is written for plain `strict`, and gets each `!` later. Code that has them already gets no more. */
export function readExpanded(path: string, text: string, appendix: Appendix, checksIndices: boolean): SourceModule {
  const overrides = { noUncheckedIndexedAccess: false };
  const module = readModule(path, text, () => checkFile(path, text, { withPackage: true, overrides }));
  return { ...module, appendix, assertions: module.assertions.filter((at) => !checksIndices || at > appendix.start) };
}
