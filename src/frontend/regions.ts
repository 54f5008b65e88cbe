// Finds the longest runs of statements that can be read as nests, and says why the other loops cannot.
import { ts } from "ts-morph";
import { diagnose } from "../ir/catalogue.js";
import type { Diagnostic } from "../ir/diagnostic.js";
import { sparseLength } from "./allocation.js";
import { readRegion } from "./assemble.js";
import { noteCallbackNests } from "./callback-nests.js";
import { constantOf } from "./constants.js";
import { Names } from "./names.js";
import type { References, Region } from "./references.js";
import { attempt, Refusal } from "./refusal.js";
import type { NestSite } from "./site.js";
import {
  boundNames,
  childrenOf,
  executed,
  isLoop,
  isVar,
  spanOf,
  targetsIn,
  unlabelled,
  unwrap,
  within,
} from "./syntax.js";
import { depthOf, nodesIn } from "./terms.js";
import { storageOf } from "./types.js";

/** Longer runs are cut between their loops, since the cost of analysis grows faster than their length. */
const MAX_JOINED_ASSIGNMENTS = 48;
const MAX_JOINED_LOOPS = 16;

export function findSites(references: References): { sites: NestSite[]; diagnostics: Diagnostic[] } {
  const sites: NestSite[] = [];
  const diagnostics = new Map<string, Diagnostic>();
  const names = new Names();
  const named = (site: NestSite, statement: ts.Statement): NestSite => ({
    ...site,
    nest: { ...site.nest, name: names.fresh(nameAround(statement)) },
  });
  const split = (loops: readonly ts.Statement[]): NestSite[] =>
    loops.flatMap((loop) => {
      const run = longestRun(references, [loop]);
      return run && !(run instanceof Refusal) ? [named(run.site, loop)] : [];
    });

  const search = (statements: readonly ts.Statement[]): void => {
    for (let position = 0; position < statements.length; position++) {
      const statement = statements[position];
      const run = isLoop(unlabelled(statement)) ? longestRun(references, statements.slice(position)) : undefined;
      if (run && !(run instanceof Refusal)) {
        const loops = statements.slice(position, position + run.length).filter((one) => isLoop(unlabelled(one)));
        sites.push({ ...named(run.site, statement), ...(loops.length > 1 && { split: () => split(loops) }) });
        position += run.length - 1;
        continue;
      }
      if (run && looksLikeNest(references, statement))
        diagnostics.set(JSON.stringify(run.diagnostic.span), run.diagnostic);
      searchInside(unlabelled(statement));
    }
  };
  const searchInside = (root: ts.Node): void => {
    const pending = [root];
    for (let node = pending.pop(); node; node = pending.pop()) {
      if ("statements" in node) search(node.statements as readonly ts.Statement[]);
      else if (node !== root && ts.isStatement(node)) search([node]);
      else for (const child of childrenOf(node).reverse()) pending.push(child);
    }
  };
  searchInside(references.source.file);
  const reported = [...diagnostics.values()];
  const covered = [...sites, ...reported].map(({ span }) => span);
  return { sites, diagnostics: [...reported, ...noteCallbackNests(references, covered)] };
}

/** The longest run that starts at the first statement, which is a loop, and ends at a loop. */
function longestRun(
  references: References,
  statements: readonly ts.Statement[],
): { site: NestSite; length: number } | Refusal | undefined {
  const lengths = statements.flatMap((one, position) => (isLoop(unlabelled(one)) ? [position + 1] : []));
  let best: { site: NestSite; length: number } | undefined;
  for (const length of lengths.slice(0, MAX_JOINED_LOOPS)) {
    const run = statements.slice(0, length);
    const region = { statements: run, start: run[0].getStart(), end: run[length - 1].end };
    const hoisted = run.filter((one) => isUsedAfter(references, one, region) || isHoistable(references, one, region));
    if (!hoisted.every((one) => isHoistable(references, one, region))) continue;
    if (length > 1 && run.some((one) => growsArray(references, one))) break;
    const site = tryRegion(references, region, hoisted);
    if (site instanceof Refusal) return length === 1 ? site : best;
    const assignments = nodesIn(site.nest.body).filter((node) => node.kind === "assign");
    if (length > 1 && assignments.length > MAX_JOINED_ASSIGNMENTS) break;
    if (depthOf(site.nest.body) >= 2 && site.nest.arrays.some(({ rank }) => rank > 0)) best = { site, length };
  }
  return best;
}

function tryRegion(references: References, region: Region, hoisted: readonly ts.Statement[]): NestSite | Refusal {
  try {
    return attempt(() => readRegion(references, region, hoisted, "nest"));
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    return new Refusal(diagnose("TW112", spanOf(region.statements[0]), "it is nested too deeply"));
  }
}

function declaredBy(references: References, statement: ts.Statement): ts.Symbol[] {
  const declarations = ts.isVariableStatement(statement) ? statement.declarationList.declarations : [];
  return declarations
    .filter((one) => !isVar(one))
    .flatMap(({ name }) => boundNames(name))
    .map((name) => references.symbolOf(name)!);
}

function isUsedAfter(references: References, statement: ts.Statement, region: Region): boolean {
  const isExported = ts.isVariableStatement(statement) && statement.modifiers !== undefined;
  return (
    isExported ||
    declaredBy(references, statement).some((symbol) => references.usesOf(symbol).some((use) => !within(use, region)))
  );
}

/** Whether a declaration means the same before the region as inside it. */
function isHoistable(references: References, statement: ts.Statement, region: Region): boolean {
  if (!ts.isVariableStatement(statement) || !isUsedAfter(references, statement, region)) return false;
  return statement.declarationList.declarations.every(
    (one) =>
      !isVar(one) &&
      ts.isIdentifier(one.name) &&
      (!one.initializer || constantOf(references, one.initializer) !== undefined),
  );
}

/** Whether a loop gives an empty array its cells. It runs first, by itself, so that the nests after it find them there. */
function growsArray(references: References, statement: ts.Statement): boolean {
  return targetsIn(statement).some((target) => {
    const symbol = ts.isElementAccessExpression(target) ? references.symbolOf(unwrap(target.expression)) : undefined;
    const definition = symbol && references.definitionOf(symbol);
    if (
      !definition ||
      !(ts.isArrayLiteralExpression(definition)
        ? definition.elements.length === 0
        : sparseLength(references, definition))
    )
      return false;
    return references.usesOf(symbol)[0].pos >= statement.pos;
  });
}

/** Whether a reader would expect this loop to be compiled: it holds another, and indexes an array of numbers. */
function looksLikeNest({ checker }: References, statement: ts.Statement): boolean {
  const inner = executed(statement).filter(isLoop).slice(1);
  return inner.flatMap(executed).some((node) => {
    const storage =
      ts.isElementAccessExpression(node) || ts.isForOfStatement(node)
        ? storageOf(checker, checker.getTypeAtLocation(node.expression))
        : undefined;
    return storage !== undefined && storage.element !== "char";
  });
}

function nameAround(statement: ts.Statement): string {
  for (let node: ts.Node | undefined = statement; node; node = node.parent) {
    const name = ts.isFunctionLike(node) ? ts.getNameOfDeclaration(node) : undefined;
    if (name && ts.isMemberName(name)) return name.text;
  }
  return "nest";
}
