// What a module's exported functions take, in enough detail to make up arguments for them.
import { dirname } from "node:path";
import { Node, Project, type SourceFile, SyntaxKind, ts, type Type } from "ts-morph";
import type { Span } from "../ir/diagnostic.js";
import { PACKAGE_PATHS, packageNameOf } from "./package.js";
import { tsconfigOptions } from "./project.js";

const STORED_TYPES = ["Dataset", "DenseMatrix", "Engine", "Matrix", "SparseMatrix", "Vector"] as const;
export type StoredType = (typeof STORED_TYPES)[number] | "TiledVector" | "TiledMatrix";

export type ValueShape =
  /** `integer`: its name reaches a loop header, a subscript or a length. */
  | { readonly kind: "number"; readonly integer: boolean }
  | { readonly kind: "boolean" | "string" }
  | { readonly kind: "choice"; readonly values: readonly (string | number | undefined)[] }
  /** `typed` names a typed array's constructor. */
  | { readonly kind: "array"; readonly element: ValueShape; readonly typed?: string }
  /** One of the library's classes, filled from an array of `element`. */
  | { readonly kind: "stored"; readonly type: StoredType; readonly element: ValueShape }
  | { readonly kind: "tuple"; readonly elements: readonly ValueShape[] }
  | { readonly kind: "object"; readonly fields: readonly Field[] }
  | { readonly kind: "function"; readonly returns: ValueShape };

export interface Field {
  readonly name: string;
  readonly shape: ValueShape;
}

export interface Signature {
  /** The exported name. */
  readonly name: string;
  /** The function itself, and the declarations of its module that it reaches. */
  readonly spans: readonly Span[];
  readonly parameters: readonly Field[];
  /** Why it cannot be called on made-up arguments, if it cannot. */
  readonly obstacle?: string;
}

const TYPED_ARRAY = /^(Float(32|64)|Int(8|16|32)|Uint(8|8Clamped|16|32))Array$/;
const DEEPEST_TYPE = 8;

export function readSignatures(path: string, text: string): Signature[] {
  const { baseUrl, paths, pathsBasePath } = tsconfigOptions(dirname(path)) ?? {};
  const project = new Project({
    compilerOptions: {
      strict: true,
      target: ts.ScriptTarget.ES2022,
      module: ts.ModuleKind.ES2022,
      moduleResolution: ts.ModuleResolutionKind.Bundler,
      lib: ["lib.es2023.d.ts"],
      types: [],
      baseUrl,
      pathsBasePath,
      paths: { ...paths, ...PACKAGE_PATHS },
    },
  });
  const file = project.createSourceFile(path, text, { overwrite: true });
  return [...file.getExportedDeclarations()].flatMap(([name, declarations]) => {
    const declaration = declarations.findLast((candidate) => candidate.getSourceFile() === file);
    return declaration ? [describe(name, declaration, file)] : [];
  });
}

function describe(name: string, declaration: Node, file: SourceFile): Signature {
  const reached = reachedFrom(declaration, file);
  const spans = reached.map((node) => ({ start: node.getStart(), end: node.getEnd() }));
  const call = declaration.getType().getCallSignatures().at(0);
  if (!call) return { name, spans, parameters: [], obstacle: "it is not a function" };
  const integers = integerNames(reached);
  const parameters: Field[] = [];
  for (const parameter of call.getParameters()) {
    const type = parameter.getTypeAtLocation(declaration);
    const shape = shapeOf(type, parameter.getName(), { at: declaration, integers, depth: 0 });
    if (!shape) {
      const obstacle = `no value can be made up for ${parameter.getName()}: ${type.getText(declaration)}`;
      return { name, spans, parameters, obstacle };
    }
    parameters.push({ name: parameter.getName(), shape });
  }
  return { name, spans, parameters };
}

function reachedFrom(start: Node, file: SourceFile): Node[] {
  const declarations = [...file.getFunctions(), ...file.getClasses(), ...file.getVariableDeclarations()];
  const reached = new Set<Node>([start]);
  for (const node of reached) {
    const names = valueNames(node);
    for (const declaration of declarations) if (names.includes(declaration.getName() ?? "")) reached.add(declaration);
  }
  return [...reached];
}

/** The identifiers within `node`, leaving out `a` in `a.length`, whose cells play no part. */
function valueNames(node: Node): string[] {
  if (Node.isIdentifier(node)) return [node.getText()];
  if (Node.isPropertyAccessExpression(node) && node.getName() === "length") return [];
  return node.forEachChildAsArray().flatMap(valueNames);
}

/** Goes by name, not by scope: a wrong guess only makes a real number a whole one. */
function integerNames(roots: readonly Node[]): Set<string> {
  const nodes = roots.flatMap((root) => [root, ...root.getDescendants()]);
  const integers = new Set(nodes.flatMap(integerPositions).flatMap(valueNames));
  const sources = nodes.flatMap((node): [string, Node | undefined][] => {
    if (Node.isVariableDeclaration(node)) return [[node.getName(), node.getInitializer()]];
    if (!Node.isCallExpression(node)) return [];
    const parameters = node.getExpression().getType().getCallSignatures().at(0)?.getParameters() ?? [];
    return parameters.map((parameter, at) => [parameter.getName(), node.getArguments().at(at)]);
  });
  for (const name of integers) {
    for (const [target, value] of sources) {
      if (target === name && value) valueNames(value).forEach((source) => integers.add(source));
    }
  }
  return integers;
}

function integerPositions(node: Node): Node[] {
  if (Node.isForStatement(node)) {
    return [node.getInitializer(), node.getCondition(), node.getIncrementor()].filter((part) => part !== undefined);
  }
  if (Node.isWhileStatement(node)) return [node.getExpression()];
  if (Node.isElementAccessExpression(node)) return [node.getArgumentExpressionOrThrow()];
  if (Node.isNewExpression(node) && node.getExpression().getText().endsWith("Array")) {
    return node.getArguments().filter((argument) => argument.getType().isNumber());
  }
  if (Node.isCallExpression(node) && /Tag$/.test(packageNameOf(node.getType().compilerType.getSymbol()) ?? "")) {
    return node.getArguments();
  }
  if (Node.isTemplateSpan(node)) {
    const before = node.getPreviousSibling() ?? node.getParent().getFirstChildOrThrow();
    const endsRange = /\b(until|to)\s*\$\{$/.test(before.getText());
    return endsRange || /^\}\s*(until|to)\b/.test(node.getLiteral().getText()) ? [node.getExpression()] : [];
  }
  const isLength = node.asKind(SyntaxKind.PropertyAssignment)?.getName() === "length";
  return isLength ? [node.getLastChildOrThrow()] : [];
}

interface Context {
  readonly at: Node;
  readonly integers: ReadonlySet<string>;
  readonly depth: number;
}

function shapeOf(declared: Type, name: string, context: Context): ValueShape | undefined {
  if (context.depth > DEEPEST_TYPE) return undefined;
  const inner = (type: Type, innerName = name): ValueShape | undefined =>
    shapeOf(type, innerName, { ...context, depth: context.depth + 1 });
  if (declared.isVoid() || declared.isUndefined()) return { kind: "choice", values: [undefined] };
  const type = ((declared.isTypeParameter() && declared.getConstraint()) || declared).getNonNullableType();
  const number = { kind: "number", integer: context.integers.has(name) } as const;
  if (type.isNumber()) return number;
  if (type.isBoolean() || type.isBooleanLiteral()) return { kind: "boolean" };
  if (type.isString()) return { kind: "string" };
  const members = type.isUnion() ? type.getUnionTypes() : [type];
  const values = members.map((member) => member.getLiteralValue());
  if (values.every((value) => typeof value === "number" || typeof value === "string"))
    return { kind: "choice", values };
  if (type.isUnion()) return members.map((member) => inner(member)).find((shape) => shape !== undefined);
  if (!type.isObject()) return undefined;

  const typeName = type.getSymbol()?.getName() ?? "";
  if (TYPED_ARRAY.test(typeName)) return { kind: "array", element: number, typed: typeName };
  const ours = packageNameOf(type.compilerType.getSymbol());
  const [argument] = type.getTypeArguments();
  const row = { kind: "array", element: number } as const;
  if (ours === "TiledArray" && argument) {
    const isVector = argument.getLiteralValue() === 1;
    return { kind: "stored", type: isVector ? "TiledVector" : "TiledMatrix", element: isVector ? number : row };
  }
  const stored = STORED_TYPES.find((one) => one === ours);
  if (stored) {
    // Whole numbers in records serve as keys and as values.
    const records = { ...context, integers: new Set([name]), depth: context.depth + 1 };
    const element = stored === "Dataset" ? shapeOf(argument, name, records) : stored.endsWith("Matrix") ? row : number;
    return element && { kind: "stored", type: stored, element };
  }
  if (ours === "TiledOptions") return { kind: "object", fields: [] };
  if (ours === "Monoid") return undefined;
  if (type.isTuple()) {
    const elements = type.getTupleElements().map((element) => inner(element));
    return elements.every((shape) => shape !== undefined) ? { kind: "tuple", elements } : undefined;
  }
  const cell = type.getNumberIndexType();
  if (cell) {
    const element = inner(cell);
    return element && { kind: "array", element };
  }
  const call = type.getCallSignatures().at(0);
  if (call) {
    const returns = inner(call.getReturnType(), "");
    return returns && { kind: "function", returns };
  }
  if (type.isClass() || type.getSymbol()?.getValueDeclaration()?.getSourceFile().isDeclarationFile()) return undefined;
  const fields = type.getProperties().map((property) => ({
    name: property.getName(),
    shape: inner(property.getTypeAtLocation(context.at), property.getName()),
  }));
  return fields.every((field): field is Field => field.shape !== undefined) ? { kind: "object", fields } : undefined;
}
