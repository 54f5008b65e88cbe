// Reads the nests of a module whose comprehensions have become functions.
import { ts } from "ts-morph";
import type { Span } from "../../ir/diagnostic.js";
import { checkFile } from "../program.js";
import { readModule } from "../read-module.js";
import type { Appendix, SourceModule } from "../site.js";
import { descendants, spanOf } from "../syntax.js";

/** Generated code is written for plain `strict`, and gets each `!` later. Code that has them already gets no more. */
export function readExpanded(path: string, text: string, appendix: Appendix, checksIndices: boolean): SourceModule {
  const overrides = { noUncheckedIndexedAccess: false };
  const checked = checkFile(path, text, { withPackage: true, overrides });
  const module = readModule(path, text, () => checked);
  // Such a function goes to executors as text, so its loops cannot be swapped for this module's compiled ones.
  const tasks = descendants(checked.file)
    .filter((node) => ts.isFunctionExpression(node) && node.pos >= appendix.start)
    .map(spanOf);
  const isOutsideTasks = ({ span }: { readonly span: Span }): boolean =>
    !tasks.some(({ start, end }) => start <= span.start && span.start < end);
  return {
    ...module,
    appendix,
    sites: module.sites.filter(isOutsideTasks),
    diagnostics: module.diagnostics.filter((one) => one.severity === "error" || isOutsideTasks(one)),
    assertions: module.assertions.filter((at) => !checksIndices || at > appendix.start),
  };
}
