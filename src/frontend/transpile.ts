import { ts } from "ts-morph";

/** Strips the types from one module, checking nothing. Imports keep their specifiers. */
export function transpile(text: string, path: string): string {
  const compilerOptions = { module: ts.ModuleKind.ES2022, target: ts.ScriptTarget.ES2022 };
  return ts.transpileModule(text, { fileName: path, compilerOptions }).outputText;
}
