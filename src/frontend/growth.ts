// Arrays that start empty and get their rows or cells inside the nest, as with `c[i] = []` and `row.push(sum)`.
// The call makes a whole array for the kernels, so the source loops still find theirs empty if they have to run.
import { ts } from "ts-morph";
import { difference, sameFormula } from "../ir/formula.js";
import type { Formula, RowUse } from "../ir/nest.js";
import { toAffine } from "./affine.js";
import { allocationOf, sparseLength } from "./allocation.js";
import { descend, storeCell } from "./cells.js";
import { readNumber, readValue, readView } from "./expressions.js";
import { refuse } from "./refusal.js";
import { bind, mayExit } from "./statements.js";
import { isBinary, methodCall, unwrap, within } from "./syntax.js";
import { constant, index, toExpression } from "./terms.js";
import type { SourceArray, Translation, View } from "./translation.js";

/** The subscript of a pushed cell, until the whole nest is read and its place is known. */
export const END = "_end";

/** The statement that gives an array one row on each iteration. */
export interface NewRow {
  readonly node: ts.Node;
  /** Its place in the nest. */
  readonly marker: RowUse;
  /** The length that the row is made with, if it has one. */
  readonly length?: Formula;
  /** Undefined for a row without cells. */
  readonly fill?: number;
  /** The constructor of a typed row. */
  readonly typed?: string;
}

/** `literal` for `[]` and `sparse` for `new Array(n)`, if the array is still that when the region starts. */
export function emptinessOf(
  { references, region }: Translation,
  { symbol }: SourceArray,
): "literal" | "sparse" | undefined {
  if (!symbol || !references.isUntouchedBefore(symbol, region)) return undefined;
  if (references.assignmentsOf(symbol).some((use) => within(use, region))) return undefined;
  const { initializer } = symbol.valueDeclaration as ts.VariableDeclaration;
  if (!initializer) return undefined;
  const bare = unwrap(initializer);
  if (ts.isArrayLiteralExpression(bare)) return bare.elements.length === 0 ? "literal" : undefined;
  return sparseLength(references, bare) && "sparse";
}

interface Attachment {
  readonly owner: ts.Expression;
  /** Undefined for a push. */
  readonly at?: ts.Expression;
  readonly row: ts.Expression;
}

/** The parts of `owner[at] = row` or `owner.push(row)`. */
function attachmentOf(node: ts.Expression): Attachment | undefined {
  const call = methodCall(node);
  if (call?.name === "push" && call.operands.length === 1)
    return { owner: call.receiver, row: unwrap(call.operands[0]) };
  if (!isBinary(node, ts.SyntaxKind.EqualsToken)) return undefined;
  const left = unwrap(node.left);
  if (!ts.isElementAccessExpression(left)) return undefined;
  return { owner: unwrap(left.expression), at: left.argumentExpression, row: unwrap(node.right) };
}

const isNewRow = ({ references }: Translation, node: ts.Expression): boolean =>
  ts.isArrayLiteralExpression(node) || Boolean(sparseLength(references, node) ?? allocationOf(references, node));

/** Reads a statement that adds a row or pushes a cell, and says whether it was one. */
export function readGrowth(t: Translation, node: ts.Expression): boolean {
  if (t.attachments.has(node)) return true;
  const attachment = attachmentOf(node);
  if (!attachment) return false;
  if (isNewRow(t, attachment.row)) {
    addRow(t, attachment, node);
    return true;
  }
  if (attachment.at) return false;
  const view = readView(t, attachment.owner);
  if (t.predicate || emptinessOf(t, view.array) === undefined) refuse("TW109", node);
  t.pushes.set(view.array, node);
  storeCell(t, descend(view, index(END)), readValue(t, attachment.row), node);
  return true;
}

/** Reads `const row = []` as the row of the array that a later statement of its block adds it to. */
export function readRowDeclaration(t: Translation, { name, initializer, parent }: ts.VariableDeclaration): boolean {
  const block = parent.parent.parent;
  if (!initializer || !ts.isIdentifier(name) || !ts.isBlock(block) || !isNewRow(t, unwrap(initializer))) return false;
  const { references } = t;
  const symbol = references.symbolOf(name)!;
  if (references.assignmentsOf(symbol).some((use) => use !== name) || mayExit(block)) return false;
  for (const statement of block.statements.filter(ts.isExpressionStatement).filter(({ pos }) => pos >= parent.end)) {
    const node = unwrap(statement.expression);
    const attachment = attachmentOf(node);
    if (!attachment || !ts.isIdentifier(attachment.row) || references.symbolOf(attachment.row) !== symbol) continue;
    const owner = ts.isIdentifier(attachment.owner) ? references.symbolOf(attachment.owner) : undefined;
    const between = { start: name.end, end: statement.pos };
    if (!owner || references.usesOf(owner).some((use) => within(use, between)))
      refuse("TW109", node, "the array is used before it has this row");
    // The subscript is read early, which only a loop's counter is sure to allow.
    const at = attachment.at && references.symbolOf(attachment.at);
    if (
      attachment.at &&
      (!at || !ts.isIdentifier(attachment.at) || references.assignmentsOf(at).some((use) => within(use, between)))
    )
      refuse("TW109", node);
    t.attachments.add(node);
    bind(t, name, addRow(t, { ...attachment, row: unwrap(initializer) }, node));
    return true;
  }
  return false;
}

function addRow(t: Translation, { owner, at, row }: Attachment, node: ts.Node): View {
  const whole = readView(t, owner);
  const { array } = whole;
  const emptiness = emptinessOf(t, array);
  const [loop, ...inner] = t.counters;
  const isOnly = (t.newRows.get(array)?.node ?? node) === node;
  if (!emptiness || (!at && emptiness !== "literal")) refuse("TW109", node, "the array is not empty before the nest");
  if (
    array.rank !== 2 ||
    whole.subscripts.length > 0 ||
    !loop ||
    inner.length > 0 ||
    t.predicate ||
    !isOnly ||
    t.frame.helper
  )
    refuse("TW109", node);
  const position = difference(loop[0], loop[1].first);
  if (at && !sameFormula(toAffine(t, readNumber(t, at)) ?? END, position))
    refuse("TW109", node, "its rows are not made in order from 0");

  const allocation = allocationOf(t.references, row);
  const extent = allocation?.extents[0] ?? sparseLength(t.references, row);
  const length = extent && !extent.isArray ? toAffine(t, readNumber(t, extent.node)) : undefined;
  const fits = allocation
    ? allocation.extents.length === 1 && allocation.element === array.element
    : array.element === "f64" || array.element === "bool";
  if (!fits) refuse("TW109", node);
  if (extent && (length === undefined || t.varies(length))) refuse("TW109", node, "its rows differ in length");

  const marker: RowUse = { kind: "row", array: array.name, subscripts: [position] };
  t.emit(marker);
  t.newRows.set(array, { node, marker, length, fill: allocation?.fill, typed: allocation?.typed });
  const view = descend(whole, toExpression(position));
  if (ts.isArrayLiteralExpression(row))
    row.elements.forEach((cell, column) => storeCell(t, descend(view, constant(column)), readValue(t, cell), cell));
  return view;
}
