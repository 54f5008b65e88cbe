// The frontend's entry: a TypeScript file in, its loop nests out.
import fs from "node:fs";
import { ts } from "ts-morph";
import { diagnose } from "../ir/catalogue.js";
import { findAssertions } from "./assertions.js";
import { findFunctions } from "./functions.js";
import { checkFile, type CheckedFile } from "./program.js";
import { isRelative } from "./project.js";
import { References } from "./references.js";
import { findSites } from "./regions.js";
import type { SourceModule } from "./site.js";
import { descendants, spanOf } from "./syntax.js";

export type { NestSite, SourceModule } from "./site.js";

/** Reads the nests of a file. With `text`, the file need not exist. A file with an error has no sites. */
export function readModule(
  path: string,
  text: string = fs.readFileSync(path, "utf8"),
  check: () => CheckedFile = () => checkFile(path, text),
): SourceModule {
  const empty = {
    path,
    text,
    sites: [],
    functions: [],
    identifiers: [],
    specifiers: [],
    assertions: [],
    prologueEnd: 0,
  };
  try {
    const checked = check();
    if (checked.errors.length > 0) return { ...empty, diagnostics: checked.errors };
    const references = new References(checked);
    return {
      path,
      text,
      ...findSites(references),
      ...findFunctions(references),
      identifiers: references.identifiers,
      specifiers: findSpecifiers(checked.file),
      assertions: findAssertions(references),
      prologueEnd: findPrologueEnd(checked.file),
    };
  } catch (error) {
    // TypeScript's own parser and checker recurse over the syntax tree.
    if (!(error instanceof RangeError)) throw error;
    return { ...empty, diagnostics: [diagnose("TW113", { start: 0, end: 0 }, error.message)] };
  }
}

function findSpecifiers(file: ts.SourceFile): SourceModule["specifiers"] {
  const namesModule = ({ parent }: ts.Node): boolean =>
    ts.isImportDeclaration(parent) ||
    ts.isExportDeclaration(parent) ||
    ts.isExternalModuleReference(parent) ||
    ts.isModuleDeclaration(parent) ||
    ts.isImportTypeNode(parent.parent) ||
    (ts.isCallExpression(parent) && parent.expression.kind === ts.SyntaxKind.ImportKeyword) ||
    (ts.isNewExpression(parent) && parent.arguments?.[1]?.getText() === "import.meta.url");
  return descendants(file)
    .filter(ts.isStringLiteralLike)
    .filter((literal) => isRelative(literal.text) && namesModule(literal))
    .map((literal) => ({ span: spanOf(literal), text: literal.text }));
}

function findPrologueEnd(file: ts.SourceFile): number {
  const isOpening = (statement: ts.Statement): boolean =>
    ts.isImportDeclaration(statement) ||
    (ts.isExpressionStatement(statement) && ts.isStringLiteral(statement.expression));
  const count = file.statements.findIndex((statement) => !isOpening(statement));
  const last = file.statements[(count < 0 ? file.statements.length : count) - 1];
  if (last) return ts.getTrailingCommentRanges(file.text, last.end)?.at(-1)?.end ?? last.end;
  // Comments that a blank line parts from the first statement are about the file, and stay at its top.
  const detached = ts
    .getLeadingCommentRanges(file.text, 0)
    ?.findLast(({ pos, end }) => /^\r?\n\s*\n/.test(file.text.slice(end)) || file.text.startsWith("///", pos));
  return detached?.end ?? /^#!.*/.exec(file.text)?.[0].length ?? 0;
}
