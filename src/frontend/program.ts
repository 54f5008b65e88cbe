// Parses and type-checks one file, with as little of its surroundings as gives its arrays their types.
import path from "node:path";
import { getLibFiles } from "@ts-morph/common";
import { ts } from "ts-morph";
import { diagnose } from "../ir/catalogue.js";
import type { Diagnostic } from "../ir/diagnostic.js";
import { isPackageFile, resolvePackage } from "./package.js";
import { namesThisPackage, resolveLocal, tsconfigOptions } from "./project.js";

export interface CheckedFile {
  readonly file: ts.SourceFile;
  readonly program: ts.Program;
  readonly checker: ts.TypeChecker;
  readonly options: ts.CompilerOptions;
  readonly errors: readonly Diagnostic[];
}

const LIB_FOLDER = "/tilewright-lib";
const libTexts = new Map(getLibFiles().map(({ fileName, text }) => [`${LIB_FOLDER}/${fileName}`, text]));
const parsedLibs = new Map<string, ts.SourceFile>();

/** The user's settings that decide what a type error is, and where an alias leads. */
const INHERITED = [
  "strict",
  "strictNullChecks",
  "strictFunctionTypes",
  "strictBindCallApply",
  "strictPropertyInitialization",
  "noImplicitAny",
  "noImplicitThis",
  "useUnknownInCatchVariables",
  "noUncheckedIndexedAccess",
  "experimentalDecorators",
  "baseUrl",
  "paths",
  "pathsBasePath",
] as const;

const MISSING_MODULE = new Set([2307, 2664, 2732, 2792, 2882, 7016]);
const MISSING_NAME = new Set([2304, 2503, 2552]);
/** Errors that follow from the packages and host typings which are not loaded. */
const MISSING_TYPINGS = new Set([
  2580, 2581, 2582, 2584, 2591, 2592, 2593, 2578, 2867, 2868, 4112, 4113, 7006, 7017, 7019, 7031, 7053, 18046,
]);

export const isLibraryFile = (file: ts.SourceFile): boolean => libTexts.has(file.fileName);

export interface CheckOptions {
  /** Loads the types of `tilewright`, which only comprehensions need. */
  readonly withPackage?: boolean;
  readonly overrides?: ts.CompilerOptions;
}

export function checkFile(filePath: string, text: string, { withPackage, overrides }: CheckOptions = {}): CheckedFile {
  const fileName = path.resolve(filePath).replaceAll(path.sep, "/");
  const options = { ...optionsFor(fileName), ...overrides };
  const program = ts.createProgram([fileName], options, createHost(fileName, text, options, withPackage ?? false));
  const file = program.getSourceFile(fileName);
  if (!file) throw new RangeError("its name does not end in .ts");
  const syntax = program.getSyntacticDiagnostics(file).map((error) => convert("TW100", error));
  const checker = program.getTypeChecker();
  if (syntax.length > 0) return { file, program, checker, options, errors: syntax };
  const types = program.getSemanticDiagnostics(file).filter((error) => isUsersError(error, text));
  return { file, program, checker, options, errors: types.map((error) => convert("TW101", error)) };
}

function optionsFor(fileName: string): ts.CompilerOptions {
  const theirs = tsconfigOptions(path.dirname(fileName));
  const inherited = INHERITED.filter((name) => theirs?.[name] !== undefined).map((name) => [name, theirs?.[name]]);
  return {
    strict: !theirs,
    ...Object.fromEntries(inherited),
    target: ts.ScriptTarget.ESNext,
    module: ts.ModuleKind.Preserve,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    moduleDetection: ts.ModuleDetectionKind.Force,
    allowImportingTsExtensions: true,
    types: [],
    skipLibCheck: true,
    noEmit: true,
  };
}

function createHost(
  fileName: string,
  text: string,
  options: ts.CompilerOptions,
  withPackage: boolean,
): ts.CompilerHost {
  const readFile = (name: string): string | undefined =>
    name === fileName ? text : (libTexts.get(name) ?? ts.sys.readFile(name));
  const host: ts.CompilerHost = {
    readFile,
    fileExists: (name) => name === fileName || ts.sys.fileExists(name),
    getSourceFile(name, version) {
      const cached = name === fileName ? undefined : parsedLibs.get(name);
      const content = cached ? undefined : readFile(name);
      if (content === undefined) return cached;
      const file = ts.createSourceFile(name, content, version, true);
      if (libTexts.has(name) || (name !== fileName && isPackageFile(name))) parsedLibs.set(name, file);
      return file;
    },
    resolveModuleNameLiterals: (literals, from) =>
      literals.map((literal) =>
        namesThisPackage(literal.text)
          ? { resolvedModule: withPackage ? resolvePackage(literal.text) : undefined }
          : { resolvedModule: resolveLocal(literal.text, from, options, host) },
      ),
    resolveTypeReferenceDirectiveReferences: (references) =>
      references.map(() => ({ resolvedTypeReferenceDirective: undefined })),
    getDefaultLibFileName: () => `${LIB_FOLDER}/lib.esnext.d.ts`,
    getDefaultLibLocation: () => LIB_FOLDER,
    getCurrentDirectory: () => path.dirname(fileName),
    getCanonicalFileName: (name) => name,
    useCaseSensitiveFileNames: () => true,
    getNewLine: () => "\n",
    writeFile: () => {},
    jsDocParsingMode: ts.JSDocParsingMode.ParseNone,
  };
  return host;
}

function isUsersError(error: ts.Diagnostic, text: string): boolean {
  const subject = text.slice(error.start, (error.start ?? 0) + (error.length ?? 0));
  if (error.category !== ts.DiagnosticCategory.Error || MISSING_TYPINGS.has(error.code)) return false;
  if (MISSING_MODULE.has(error.code)) return error.code === 2307 && /^["']\.\.?\/.*\.[cm]?[jt]s["']$/.test(subject);
  if (MISSING_NAME.has(error.code)) return !isHostGlobal(subject);
  return !/'(ImportMeta|ErrorConstructor)'/.test(ts.flattenDiagnosticMessageText(error.messageText, " "));
}

function isHostGlobal(name: string): boolean {
  if (name in globalThis || ["NodeJS", "Deno", "Bun", "__dirname", "__filename"].includes(name)) return true;
  const declaration = new RegExp(`^(declare \\w+|interface|type) ${name.replace(/\W/g, "\\$&")}\\b`, "m");
  return declaration.test(libTexts.get(`${LIB_FOLDER}/lib.dom.d.ts`) ?? "");
}

function convert(code: "TW100" | "TW101", { start = 0, length = 0, messageText }: ts.Diagnostic): Diagnostic {
  return diagnose(code, { start, end: start + length }, ts.flattenDiagnosticMessageText(messageText, " "));
}
