// Comprehensions over dense arrays, as operations on whole tiles.
import type { Expression } from "../language/syntax.js";
import type { Context, Query, Translation } from "../query.js";
import { normalise } from "../rules/normalise.js";
import { analyseGroupBy } from "../rules/reductions.js";
import * as tree from "../rules/tree.js";
import { translateGroups, translateTotal } from "./groups.js";
import { translateMap } from "./maps.js";
import { Misfit } from "./misfit.js";
import { Space } from "./space.js";
import { typeOf } from "./types.js";
import { Writer } from "./writer.js";

/** Undefined if the query does not fit. A note says why, unless it has a source or a builder that is no dense array. */
export function translateOnTiles(query: Query, context: Context): Translation | undefined {
  const { builder, hosts } = query;
  const hasRecords = hosts.some(({ storage }) => ["dataset", "sparse", "items"].includes(storage.kind));
  if (hasRecords || !("sizes" in builder || builder.kind === "scalar")) return undefined;
  try {
    const writer = new Writer(query, context);
    const body = normalise(query, context);
    if (!("sizes" in builder)) return writer.finish(writer.code(translateScalar(writer, body)), true);
    const array = translateArray(writer, body, builder.sizes);
    if (builder.kind === "tiled") return writer.finish(array, false);
    writer.step("collect the tiles", false);
    return writer.finish(`${builder.tag}.fromCells(await ${array}.toCells())`, true);
  } catch (error) {
    if (!(error instanceof Misfit)) throw error;
    const help = "whole tiles are much faster; docs/comprehension-plans.md lists the forms that they take";
    context.note(error.at, `${error.message}, so the comprehension runs cell by cell, on datasets`, help);
    return undefined;
  }
}

function translateArray(writer: Writer, body: Expression, sizes: readonly string[]): string {
  if (body.kind !== "comprehension") throw new Misfit(body.at, "this is not a comprehension");
  const grouping = analyseGroupBy(body, writer.context);
  if (grouping) return translateGroups(writer, grouping, sizes);
  const space = new Space(writer.query.hosts, writer.context);
  space.add(body.qualifiers);
  return translateMap(writer, space, body.head, sizes);
}

function translateScalar(writer: Writer, body: Expression): Expression {
  const withTotals = (node: Expression): Expression => {
    if (node.kind === "comprehension") return node;
    if (node.kind === "reduce" && node.of.kind === "comprehension") return translateTotal(writer, node.monoid, node.of);
    return tree.mapChildren(node, withTotals);
  };
  const result = withTotals(body);
  const parts = result.kind === "tuple" ? result.items : [result];
  if (parts.every((part) => typeOf(part, writer.query.hosts))) return result;
  throw new Misfit(body.at, "this is not a formula of totals such as +/[ ... ]");
}
