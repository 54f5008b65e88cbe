// Proves that a growing array ends as a full rectangle, and that no cell of it is read before it is there.
import type { ts } from "ts-morph";
import { isData } from "../ir/expression.js";
import { apply, difference, sameFormula, sum } from "../ir/formula.js";
import type { Access, Formula, NestNode, Subscript } from "../ir/nest.js";
import { emptinessOf, END, type NewRow } from "./growth.js";
import { attempt, Refusal, refuse } from "./refusal.js";
import { accessesTo, loadsIn } from "./terms.js";
import type { SourceArray, Translation } from "./translation.js";

export interface GrownShape {
  readonly extents: readonly Formula[];
  readonly fill: number;
}

interface Grown extends GrownShape {
  readonly body: NestNode[];
}

/** The shape that each growing array ends with, and the body with a subscript for each pushed cell. */
export function findGrownShapes(
  t: Translation,
  source: NestNode[],
): { body: NestNode[]; shapes: Map<SourceArray, GrownShape> } {
  let body = source;
  const shapes = new Map<SourceArray, GrownShape>();
  for (const array of t.arrays) {
    const [row, push] = [t.newRows.get(array), t.pushes.get(array)];
    let grown: Grown | Refusal | undefined;
    if (row) grown = growRows(t, array, row, body);
    else if (push) grown = growList(t, array, push, body);
    else if (emptinessOf(t, array) === "literal") grown = attempt(() => growList(t, array, array.blame, body));
    if (!grown || grown instanceof Refusal) continue;
    if (array.lengths.some(Boolean))
      refuse("TW109", row?.node ?? push ?? array.blame, "the nest reads its length as it grows");
    body = grown.body;
    shapes.set(array, grown);
  }
  return { body, shapes };
}

function isBefore(subscript: Subscript, limit: Formula): boolean {
  const gap = isData(subscript) ? undefined : difference(subscript, limit);
  return typeof gap === "number" && gap < 0;
}

function growList(t: Translation, array: SourceArray, node: ts.Node, body: NestNode[]): Grown {
  if (array.rank !== 1 || (t.pushes.has(array) && emptinessOf(t, array) !== "literal")) refuse("TW109", node);
  const { nodes, length } = fillInOrder(t, body, (access) => access.array === array.name, node);
  return { body: nodes, extents: [length], fill: 0 };
}

function growRows(t: Translation, array: SourceArray, row: NewRow, body: NestNode[]): Grown {
  const loop = body.find((one) => one.kind === "loop" && one.body.includes(row.marker));
  if (loop?.kind !== "loop" || loop.step !== 1) refuse("TW109", row.node, "not every iteration makes a row");
  const [position] = row.marker.subscripts;
  const isCurrent = ({ array: name, subscripts: [first] }: Access): boolean =>
    name === array.name && !isData(first) && sameFormula(first, position);
  const isEarlier = ({ subscripts }: Access): boolean => isBefore(subscripts[0], position);
  const made = loop.body.indexOf(row.marker) + 1;
  const [before, after] = [loop.body.slice(0, made), loop.body.slice(made)];
  if (
    accessesTo(body.slice(0, body.indexOf(loop)), array.name).length > 0 ||
    !accessesTo(before.slice(0, -1), array.name).every(isEarlier) ||
    !accessesTo(after, array.name).every((access) => isCurrent(access) || isEarlier(access))
  ) {
    refuse("TW109", row.node, "a row may be used before it is made");
  }

  const filled =
    row.fill === undefined ? fillInOrder(t, after, isCurrent, row.node) : { nodes: after, length: row.length! };
  const grown = body.map((one) => (one === loop ? { ...loop, body: [...before, ...filled.nodes] } : one));
  const isPush = ({ subscripts }: Access): boolean => subscripts.includes(END);
  if (accessesTo(grown, array.name).some(isPush) || (row.length !== undefined && t.pushes.has(array)))
    refuse("TW109", t.pushes.get(array)!);
  if (row.length !== undefined && !sameFormula(row.length, filled.length))
    t.guard(apply("==", row.length, filled.length), `the rows of ${array.name} are not filled to their length`);
  return { body: grown, extents: [sum(difference(loop.last, loop.first), 1), filled.length], fill: row.fill ?? 0 };
}

/** Follows the length of a row that starts without cells, each of which must be stored just past the last. */
function fillInOrder(
  t: Translation,
  body: readonly NestNode[],
  isInRow: (access: Access) => boolean,
  blame: ts.Node,
): { nodes: NestNode[]; length: Formula } {
  const fail = (): never =>
    refuse("TW109", blame, "its cells are not all stored in order from 0, before they are read");
  /** The lengths at accesses that only the runtime's check against the final length can vouch for. */
  const unproved: Formula[] = [];
  const guards: Formula[] = [];

  const follow = (nodes: readonly NestNode[], start: Formula): { nodes: NestNode[]; length: Formula } => {
    let length = start;
    const use = (access: Access): void => {
      if (isInRow(access) && !isBefore(access.subscripts.at(-1)!, length)) unproved.push(length);
    };
    const step = (node: NestNode): NestNode => {
      t.spend();
      if (node.kind === "row") return node;
      if (node.kind === "branch") {
        const [yes, no] = [follow(node.consequent, length), follow(node.alternative, length)];
        length = sameFormula(yes.length, no.length) ? yes.length : fail();
        return { ...node, consequent: yes.nodes, alternative: no.nodes };
      }
      if (node.kind === "assign") {
        loadsIn(node.value).forEach(use);
        const { array, subscripts } = node.target;
        const last = subscripts.at(-1) as Formula;
        if (!isInRow(node.target) || !(last === END || sameFormula(last, length))) {
          use(node.target);
          return node;
        }
        const target = { array, subscripts: [...subscripts.slice(0, -1), length] };
        length = sum(length, 1);
        return { ...node, target };
      }
      const marks = [unproved.length, guards.length];
      const entry = sum(length, difference(node.counter, node.first));
      const growing = node.step === 1 ? attempt(() => follow(node.body, entry)) : undefined;
      if (growing && !(growing instanceof Refusal) && sameFormula(growing.length, sum(entry, 1))) {
        const trips = sum(difference(node.last, node.first), 1);
        if (t.varies(trips)) refuse("TW109", blame, "its rows differ in length");
        guards.push(apply("<=", 0, trips));
        length = sum(length, trips);
        return { ...node, body: growing.nodes };
      }
      [unproved.length, guards.length] = marks;
      const steady = follow(node.body, length);
      return sameFormula(steady.length, length) ? { ...node, body: steady.nodes } : fail();
    };
    return { nodes: nodes.map(step), length };
  };

  const filled = follow(body, 0);
  if (filled.length === 0 || !unproved.every((length) => sameFormula(length, filled.length))) fail();
  for (const holds of guards) t.guard(holds, "a loop that fills an array has a negative length");
  return filled;
}
