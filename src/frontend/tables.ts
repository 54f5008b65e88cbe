// Arrays that the source allocates just before a region. They need not be copied in, and one that the later
// code only takes a few cells from need not be built in JavaScript at all.
import { ts } from "ts-morph";
import { isData } from "../ir/expression.js";
import { apply } from "../ir/formula.js";
import type { Formula } from "../ir/nest.js";
import { toAffine } from "./affine.js";
import { allocationOf, type Allocation } from "./allocation.js";
import { readNumber, readValue } from "./expressions.js";
import type { Unflattened } from "./flat-arrays.js";
import { attempt, Refusal } from "./refusal.js";
import type { TableRead } from "./site.js";
import { contains, descendants, isLoop, ownerOf, spanOf, targetsOf, within, wrapped } from "./syntax.js";
import { accessesOf, loadsIn, nodesIn } from "./terms.js";
import type { Scalar, SourceArray, Translation } from "./translation.js";

export interface Table {
  readonly fill: number;
  readonly local?: {
    readonly statement: ts.Statement;
    readonly extents: readonly Formula[];
    readonly reads: readonly { readonly node: ts.Node; readonly value: Scalar }[];
  };
}

/** `mayBeLocal` is false when what later code reads cannot be worked out before the nest has run. */
export function findTables(
  t: Translation,
  { body, rowLengths }: Unflattened,
  mayBeLocal: boolean,
): Map<SourceArray, Table> {
  const accessed = new Set(
    nodesIn(body)
      .flatMap(accessesOf)
      .map(({ array }) => array),
  );
  const tables = new Map<SourceArray, Table>();
  for (const array of t.arrays.filter(({ name }) => accessed.has(name))) {
    if (!array.symbol || !t.references.isUntouchedBefore(array.symbol, t.region)) continue;
    const declaration = array.symbol.valueDeclaration as ts.VariableDeclaration;
    const allocation = declaration.initializer && allocationOf(t.references, declaration.initializer);
    if (allocation?.element !== array.element || allocation.extents.length !== array.rank) continue;
    const isPlain = mayBeLocal && !rowLengths.has(array.name) && !array.lengths.some(Boolean);
    const local = isPlain
      ? attempt(() => t.capture(() => asLocal(t, array.symbol!, declaration, allocation)))
      : undefined;
    const isLocal = local && !(local instanceof Refusal) && local.nodes.length === 0 && !array.lengths.some(Boolean);
    tables.set(array, { fill: allocation.fill, local: isLocal ? local.result : undefined });
  }
  return tables;
}

function asLocal(
  t: Translation,
  symbol: ts.Symbol,
  declaration: ts.VariableDeclaration,
  allocation: Allocation,
): Table["local"] {
  const statement = declaration.parent.parent as ts.VariableStatement;
  const block = t.site.parent;
  if (statement.parent !== block || !ts.isBlock(block) || statement.declarationList.declarations.length > 1)
    return undefined;
  if (t.references.assignmentsOf(symbol).length > 0) return undefined;
  const between = block.statements.filter((one) => one.pos >= statement.end && one.end <= t.region.start);
  if (!between.every((one) => ts.isVariableStatement(one) && isInert(t, one))) return undefined;
  if (!isInert(t, statement)) return undefined;

  const extents: Formula[] = [];
  for (const { node, isArray } of allocation.extents) {
    const isSteady = descendants(node).every((part) => {
      const used = ts.isIdentifier(part) ? t.references.symbolOf(part) : undefined;
      return !used || t.references.assignmentsOf(used).every((use) => !within(use, t.region));
    });
    // `map` keeps holes, which only the real allocation shows.
    if (!isSteady || isArray) return undefined;
    const extent = toAffine(t, readNumber(t, node));
    if (extent === undefined) return undefined;
    extents.push(extent);
  }

  const next = block.statements.find((one) => one.pos >= t.region.end);
  const reads = t.references
    .usesOf(symbol)
    .filter((use) => !within(use, t.region))
    .map((use) => {
      const node = next && contains(next, use) ? cellAround(use, extents.length) : undefined;
      const value = node && readValue(t, node);
      const isAffine =
        value?.kind === "scalar" && loadsIn(value.expression).every(({ subscripts }) => !subscripts.some(isData));
      return node && isAffine ? { node, value } : undefined;
    });
  if (!reads.every((read) => read !== undefined)) return undefined;
  const isSure = (text: string): boolean => reads.some(({ node }) => node.getText() === text && runsFirst(node, next!));
  if (!reads.every(({ node }) => isSure(node.getText()))) return undefined;
  if (reads.length > 0 && !isInert(t, next!)) return undefined;
  for (const extent of extents) t.guard(apply("<=", 0, extent), `${symbol.name} has a negative length`);
  return { statement, extents, reads };
}

/** Whether a statement changes nothing that exists before it. */
function isInert(t: Translation, statement: ts.Statement): boolean {
  const { references } = t;
  const isMath = (node: ts.CallExpression): boolean =>
    ts.isPropertyAccessExpression(node.expression) && references.isGlobal(node.expression.expression, "Math");
  const isInAllocation = (node: ts.Node): boolean =>
    ts.findAncestor(node, (outer) => {
      const allocation = ts.isExpression(outer) ? allocationOf(references, outer) : undefined;
      return allocation !== undefined && !allocation.extents.some((extent) => contains(extent.node, node));
    }) !== undefined;
  return descendants(statement).every((node) => {
    if (ts.isCallExpression(node) || ts.isNewExpression(node))
      return (ts.isCallExpression(node) && isMath(node)) || isInAllocation(node);
    const pauses = ts.isAwaitExpression(node) || ts.isYieldExpression(node);
    return (
      !pauses && !ts.isTaggedTemplateExpression(node) && !ts.isDeleteExpression(node) && targetsOf(node).length === 0
    );
  });
}

function cellAround(use: ts.Node, rank: number): ts.Expression | undefined {
  let node = use;
  for (let level = 0; level < rank; level++) {
    const { parent } = wrapped(node);
    if (!ts.isElementAccessExpression(parent) || parent.expression !== wrapped(node)) return undefined;
    node = parent;
  }
  return node as ts.Expression;
}

/** Whether running `statement` is sure to evaluate `node`. */
function runsFirst(node: ts.Node, statement: ts.Statement): boolean {
  if (ownerOf(node) !== ownerOf(statement) || isLoop(statement)) return false;
  for (let inner = node; inner !== statement; inner = inner.parent) {
    const { parent } = inner;
    if (ts.isStatement(inner) || (ts.isConditionalExpression(parent) && parent.condition !== inner)) return false;
    const mayBeSkipped = ts.isBinaryExpression(parent) && ["&&", "||", "??"].includes(parent.operatorToken.getText());
    if (mayBeSkipped && parent.right === inner) return false;
  }
  return true;
}

/** Makes a returned scalar of each distinct cell that the later code reads from a local table. */
export function readTableCells(t: Translation, tables: ReadonlyMap<SourceArray, Table>): TableRead[] {
  return [...tables].flatMap(([array, { local }]) => {
    const reads = local?.reads ?? [];
    return [...new Set(reads.map(({ node }) => node.getText()))].map((text) => {
      const same = reads.filter(({ node }) => node.getText() === text);
      const { value } = same[0];
      const scalar = t.newResult(`${array.name}Cell`, value);
      return {
        scalar,
        target: scalar,
        isBoolean: value.type === "boolean",
        spans: same.map(({ node }) => spanOf(node)),
      };
    });
  });
}
