// Finds the comprehensions of a file, and what the types say of the values that they are given.
import { ts } from "ts-morph";
import type { Diagnostic, Span } from "../../ir/diagnostic.js";
import type { TypedStorage } from "../../ir/storage.js";
import { Names } from "../names.js";
import { resolvePackage } from "../package.js";
import { checkFile, type CheckedFile } from "../program.js";
import { descendants, isBinary, spanOf, unwrap } from "../syntax.js";
import { readTemplate, type Template } from "./places.js";
import { isSame, printType, targetOf, type TypeScope } from "./print-type.js";
import { findSparsifier } from "./sparsifier.js";
import { storagesOf } from "./storage.js";
import { tagKindOf, type TagKind } from "./tag-kind.js";

/** A value in `${...}`. */
export interface HostValue {
  /** What the source calls it, if it has a name. */
  readonly wish: string;
  readonly type: string;
  /** One for each way in which its type allows it to be stored. */
  readonly storages: readonly TypedStorage[];
  /** Its type says nothing, so it may even be distributed. */
  readonly isUntyped: boolean;
  readonly sparsifier?: Sparsifier;
}

export interface Sparsifier {
  readonly template: Template;
  readonly owner: string;
  readonly hosts: readonly (HostValue & { readonly read: (self: string) => string })[];
}

export interface TagUse extends TagKind {
  readonly span: Span;
  readonly tag: Span;
  /** The function or variable that it is in. */
  readonly around?: string;
  readonly template: Template;
  readonly hosts: readonly (HostValue & { readonly span: Span; readonly isSequence: boolean })[];
  readonly tagType: string;
  /** The type of its value, as the module's top level spells it and as its own place does. */
  readonly result: { readonly atTop: string; readonly inPlace: string };
  readonly isConstructed: boolean;
  /** A parenthesis put before it could continue the statement before. */
  readonly opensStatement: boolean;
}

export interface TaggedModule {
  readonly uses: readonly TagUse[];
  readonly errors: readonly Diagnostic[];
  readonly identifiers: readonly string[];
  /** What the module declares or imports at its top level. */
  readonly declared: ReadonlySet<string>;
  /** The names that mean something there: those, and the globals that it mentions. */
  readonly visible: ReadonlySet<string>;
  /** The types of `tilewright` that the uses' types mention, by their local names. */
  readonly typeImports: ReadonlyMap<string, string>;
  readonly checksIndices: boolean;
}

const MAX_SPARSIFIER_DEPTH = 4;

/** Undefined for a file with no comprehension, which is mostly known without a type check. */
export function readTags(path: string, text: string): TaggedModule | undefined {
  if (!text.includes("`")) return undefined;
  if (!descendants(ts.createSourceFile(path, text, ts.ScriptTarget.ESNext)).some(ts.isTaggedTemplateExpression))
    return undefined;
  const checked = checkFile(path, text, { withPackage: true });
  const { file, checker, errors, options } = checked;
  const nodes = descendants(file);
  const tags = nodes.filter(ts.isTaggedTemplateExpression).flatMap((node) => {
    const kind = tagKindOf(checker, node.tag);
    return kind ? [{ node, kind }] : [];
  });
  if (tags.length === 0) return undefined;

  const identifiers = [...new Set(nodes.filter(ts.isIdentifier).map((node) => node.text))];
  const resolve = (name: string, withoutGlobals: boolean): boolean =>
    checker.resolveName(
      name,
      file,
      ts.SymbolFlags.Value | ts.SymbolFlags.Type | ts.SymbolFlags.Namespace | ts.SymbolFlags.Alias,
      withoutGlobals,
    ) !== undefined;
  const typeImports = new Map<string, string>();
  const scope = { checker, at: file, importType: typeImporter(checked, new Names(identifiers), typeImports) };
  return {
    uses: errors.length > 0 ? [] : tags.map(({ node, kind }) => readUse(scope, node, kind)),
    errors,
    identifiers,
    declared: new Set(identifiers.filter((name) => resolve(name, true))),
    visible: new Set(identifiers.filter((name) => resolve(name, false) || name in globalThis)),
    typeImports,
    checksIndices: options.noUncheckedIndexedAccess ?? false,
  };
}

function typeImporter(
  { checker, program }: CheckedFile,
  names: Names,
  imports: Map<string, string>,
): TypeScope["importType"] {
  const entry = program.getSourceFile(resolvePackage("tilewright")!.resolvedFileName);
  const module = entry && checker.getSymbolAtLocation(entry);
  const exported = module ? checker.getExportsOfModule(module) : [];
  const locals = new Map<ts.Symbol, string>();
  return (symbol) => {
    const found = exported.find((one) => isSame(targetOf(checker, one), symbol));
    if (found && !locals.has(symbol)) {
      locals.set(symbol, names.fresh(found.name));
      imports.set(locals.get(symbol)!, found.name);
    }
    return locals.get(symbol);
  };
}

const valuesOf = ({ template }: ts.TaggedTemplateExpression): ts.Expression[] =>
  ts.isTemplateExpression(template) ? template.templateSpans.map(({ expression }) => expression) : [];

function readUse(scope: TypeScope, node: ts.TaggedTemplateExpression, kind: TagKind): TagUse {
  const result = scope.checker.getTypeAtLocation(node);
  const statement = ts.findAncestor(node, ts.isStatement);
  return {
    ...kind,
    span: spanOf(node),
    tag: spanOf(node.tag),
    around: nameAround(node),
    template: readTemplate(node.template),
    hosts: valuesOf(node).map((value) => ({
      ...readHost(scope, value, 0),
      span: spanOf(value),
      isSequence: isBinary(value, ts.SyntaxKind.CommaToken),
    })),
    tagType: printType(scope, scope.checker.getTypeAtLocation(node.tag)),
    result: { atTop: printType(scope, result), inPlace: printType({ ...scope, at: node }, result) },
    isConstructed: ts.isNewExpression(node.parent) && node.parent.expression === node,
    opensStatement: statement?.getStart() === node.getStart() && "statements" in statement.parent,
  };
}

function readHost(scope: TypeScope, value: ts.Expression, depth: number): HostValue {
  const { checker } = scope;
  const type = checker.getBaseTypeOfLiteralType(checker.getTypeAtLocation(value));
  const bare = unwrap(value);
  const name = ts.isPropertyAccessExpression(bare) ? bare.name : bare;
  const isUntyped = (type.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown)) !== 0;
  return {
    wish: ts.isMemberName(name) ? name.text : "value",
    type: isUntyped ? "any" : printType(scope, type),
    storages: storagesOf(scope, type),
    isUntyped,
    sparsifier: depth < MAX_SPARSIFIER_DEPTH ? readSparsifier(scope, type, depth) : undefined,
  };
}

function readSparsifier(scope: TypeScope, type: ts.Type, depth: number): Sparsifier | undefined {
  const found = findSparsifier(scope.checker, scope.at.getSourceFile(), type);
  if (!found || tagKindOf(scope.checker, found.template.tag)?.kind !== "list") return undefined;
  const hosts = valuesOf(found.template).map((value, at) => ({
    ...readHost(scope, value, depth + 1),
    read: found.values[at],
  }));
  return { template: readTemplate(found.template.template), owner: found.owner, hosts };
}

function nameAround(node: ts.Node): string | undefined {
  const named = (holds: (one: ts.Node) => boolean): string | undefined => {
    for (let outer = node.parent; outer; outer = outer.parent) {
      const name = holds(outer) ? ts.getNameOfDeclaration(outer as ts.Declaration) : undefined;
      if (name && ts.isMemberName(name)) return name.text;
    }
    return undefined;
  };
  return named(ts.isFunctionLike) ?? named(ts.isVariableDeclaration);
}
