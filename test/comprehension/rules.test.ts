// Each rule alone: what it makes of a comprehension, and that the result means the same.
import { describe, expect, test } from "vitest";
import { Evaluator } from "../../src/comprehension/interpreter/evaluate.js";
import { plain, storageOf } from "../../src/comprehension/interpreter/sources.js";
import { parse } from "../../src/comprehension/language/parse.js";
import { print } from "../../src/comprehension/language/print.js";
import { desugarGroupKeys, desugarIndexing, splitGuards } from "../../src/comprehension/rules/desugar.js";
import { eliminateGroupBy } from "../../src/comprehension/rules/eliminate-group-by.js";
import { distinctHeads } from "../../src/comprehension/rules/existence.js";
import { fuseIndices } from "../../src/comprehension/rules/fuse-indices.js";
import { gatherWindows } from "../../src/comprehension/rules/gather.js";
import { guardsIntoBounds, hoistGuards } from "../../src/comprehension/rules/guards.js";
import { inlineLets } from "../../src/comprehension/rules/inline-lets.js";
import { inlineSparsifiers } from "../../src/comprehension/rules/inline-sparsifiers.js";
import { findJoin } from "../../src/comprehension/rules/joins.js";
import { keysFirst } from "../../src/comprehension/rules/keys-first.js";
import { nameReductions } from "../../src/comprehension/rules/name-reductions.js";
import { normalise } from "../../src/comprehension/rules/normalise.js";
import { openArrays } from "../../src/comprehension/rules/open-arrays.js";
import { analyseGroupBy } from "../../src/comprehension/rules/reductions.js";
import { Scope } from "../../src/comprehension/rules/scope.js";
import { unnest } from "../../src/comprehension/rules/unnest.js";
import { list } from "../../src/index.js";

const V = [3, -0, NaN, -2];
const M = [[1, -0, 3], [], [4, 5]];

function subject(strings, ...values) {
  const fired: string[] = [];
  const taken = new Map<string, number>();
  const context = {
    fresh: (wish) => wish + (taken.set(wish, (taken.get(wish) ?? 0) + 1).get(wish) ?? ""),
    runtime: (name) => name,
    fired: (rule) => void fired.push(rule),
    note: () => {},
  };
  const hosts = values.map((value, at) => ({ name: "AB"[at], type: "", storage: storageOf(value) }));
  const node = parse(strings, () => false);
  const show = (tree) => print(tree, (host) => hosts[host].name);
  const meaning = (tree) => plain(new Evaluator(values).total(tree));
  const becomes = (result, text: string, rule?: string) => {
    expect(show(result)).toBe(text);
    expect(meaning(result)).toEqual(meaning(node));
    if (rule) expect(fired).toContain(rule);
  };
  return { node, context, hosts, scope: Scope.of(hosts, context, ["n"]), show, meaning, becomes };
}

describe("desugaring", () => {
  test("a group's key becomes a let", () => {
    const { node, context, becomes } = subject`[ (p, +/i) | i <- 0 until 5, group by p : i % 2 ]`;
    becomes(
      desugarGroupKeys(node, context),
      "[ (p, +/i) | i <- 0 until 5, let p = i % 2, group by p ]",
      "desugar-group-key",
    );
  });

  test("indexing becomes a generator", () => {
    const { node, context, becomes } = subject`[ ${M}[i, 1] | i <- 0 until 5 ]`;
    const text = "[ cell1 | i <- 0 until 5, ((key1, key2), cell1) <- A, key1 == i, key2 == 1 ]";
    becomes(desugarIndexing(node, context), text, "desugar-indexing");
  });

  test("conjunctions and equal tuples become guards of their own", () => {
    const { node, becomes } = subject`[ a | ((i, j), a) <- ${M}, (i, j) == (2, 1) && a > 0 ]`;
    becomes(splitGuards(node), "[ a | ((i, j), a) <- A, i == 2, j == 1, a > 0 ]");
  });
});

describe("unnesting", () => {
  test("flattens a generator over a comprehension", () => {
    const { node, context, becomes } = subject`[ x + 1 | x <- [ 2 * v | (_, v) <- ${V} ] ]`;
    becomes(unnest(node, context), "[ x + 1 | (_, v) <- A, let x = 2 * v ]", "unnest");
  });

  test("leaves one that groups", () => {
    const { node, context } = subject`[ x | x <- [ +/a | ((i, _), a) <- ${M}, group by i ] ]`;
    expect(unnest(node, context)).toEqual(node);
  });

  test("captures no name", () => {
    const { node, context, hosts, becomes } = subject`[ (i, x) | i <- 0 until 2, x <- [ i | i <- i until 3 ] ]`;
    const result = normalise({ name: "q", body: node, hosts, builder: { kind: "list", tag: "tag" } }, context);
    becomes(result, "[ (i, x) | i <- 0 until 2, i1 <- i until 3, let x = i1 ]");
  });
});

describe("sparsifiers", () => {
  test("a user's takes the storage's place", () => {
    const diagonal = { sparsify: () => list`[ ((d, d), 7) | d <- 0 until 3 ]` };
    const { node, context, hosts, becomes } = subject`[ i + a | ((i, _), a) <- ${diagonal} ]`;
    const storage = { kind: "custom", sparsifier: subject`[ ((d, d), 7) | d <- 0 until 3 ]`.node };
    const result = inlineSparsifiers(node, [{ ...hosts[0], storage }], context.fresh, context);
    becomes(result, "[ i + a | ((i, _), a) <- [ ((d1, d1), 7) | d1 <- 0 until 3 ] ]", "inline-sparsifier");
  });

  test("an array becomes ranges, and each row keeps its length", () => {
    const { node, scope, show } = subject`[ a | ((i, j), a) <- ${M} ]`;
    expect(show(inlineLets(openArrays(node, scope), scope))).toBe(
      "[ a | i <- 0 until extent(A, 0), j <- 0 until A[i].length, let a = A[i][j] ]",
    );
  });
});

describe("indices", () => {
  test.each([
    ["j == i", "i"],
    ["i + 2 == j", "i + 2"],
    ["i == j + 1", "i - 1"],
    ["i + j == 3", "3 - i"],
  ])("%s fuses two generators", (equality, value) => {
    const { node, scope, becomes } = subject([`[ (i, j) | i <- 0 until 6, j <- 0 until 4, ${equality} ]`]);
    becomes(fuseIndices(node, scope), `[ (i, j) | i <- 0 until 6, let j = ${value}, j >= 0, j < 4 ]`, "fuse-indices");
  });

  test("a multiple of the later counter does not", () => {
    const { node, scope } = subject`[ (i, j) | i <- 0 until 6, j <- 0 until 4, 2 * j == i ]`;
    expect(fuseIndices(node, scope)).toBeUndefined();
  });

  test("guards become bounds, unless they test data", () => {
    const { node, scope, becomes } = subject`[ (i, j) | (i, v) <- ${V}, j <- 0 until 50, j > i, j - 2 <= i, j < v ]`;
    const counters = subject`[ (i, j) | i <- 0 until 40, j <- 0 until 50, j > i, j - 2 <= i, i < 9 ]`;
    counters.becomes(
      guardsIntoBounds(hoistGuards(counters.node), counters.scope),
      "[ (i, j) | i <- 0 until 9, j <- Math.max(0, i + 1) until Math.min(50, i + 3) ]",
      "guard-into-bound",
    );
    becomes(guardsIntoBounds(node, scope), "[ (i, j) | (i, v) <- A, j <- 0 until 50, j > i, j - 2 <= i, j < v ]");
  });

  test("aliases and offsets are inlined, and unused lets go", () => {
    const { node, scope, becomes } =
      subject`[ (k, h) | i <- 0 until 3, let (j, h) = (i, i / 2), let k = j + 1, let u = h * h ]`;
    becomes(inlineLets(node, scope), "[ (i + 1, h) | i <- 0 until 3, let h = i / 2 ]", "inline-let");
  });

  test("a loop that only repeats heads goes", () => {
    const { node, scope, show, meaning } = subject`[ j | k <- 0 until 3, j <- 0 until 2 * k ]`;
    const result = distinctHeads(node, scope);
    expect(show(result)).toBe("[ j | let reach1 = max/[ 2 * k | k <- 0 until 3 ], j <- 0 until reach1 ]");
    expect(meaning(result)).toEqual([...new Set(meaning(node))]);
  });
});

describe("group-by", () => {
  test("is analysed into the reductions that it needs, each once", () => {
    const { node, context, show } =
      subject`[ (i, +/a / a.length, +/a, max/[ x * x | x <- a ], j) | ((i, j), a) <- ${M}, group by i ]`;
    const { reductions, head } = analyseGroupBy(node, context);
    expect(reductions.map(({ monoid, of }) => `${monoid} ${show(of)}`)).toEqual([
      "+ a",
      "count 1",
      "max a * a",
      "list j",
    ]);
    expect(show(head)).toBe("(i, sum1 / count1, sum1, greatest1, j)");
  });

  test("on a unique key is eliminated, and still starts from the zero", () => {
    const { node, context, scope, becomes } = subject`[ (i, +/v) | (i, v) <- ${V}, group by i ]`;
    const result = eliminateGroupBy(analyseGroupBy(node, context), scope);
    becomes(result, "[ (i, sum1) | (i, v) <- A, let sum1 = 0 + v ]", "eliminate-group-by");
  });

  test.each(["i", "(j, i)"])("by %s is not", (key) => {
    const { node, context, scope } = subject(["[ +/a | ((i, j), a) <- ", `, group by ${key} ]`], M);
    expect(eliminateGroupBy(analyseGroupBy(node, context), scope)).toBeUndefined();
  });

  test("the loops of the keys go outermost", () => {
    const { node, scope, show, meaning } = subject`[ (j, k) | k <- 0 until 3, j <- 0 until k + 1 ]`;
    const { outer, inner } = keysFirst(node, ["j"], scope);
    const result = { ...inner, qualifiers: [...outer, ...inner.qualifiers] };
    expect(show(result)).toBe(
      "[ (j, k) | let reach1 = max/[ k + 1 | k <- 0 until 3 ], j <- 0 until reach1, k <- 0 until 3, j < k + 1 ]",
    );
    expect(meaning(result)).toEqual(meaning(node).sort());
  });

  test("a window of keys becomes a window of elements", () => {
    const { node, scope, show, meaning } = subject`[ (k, i) | i <- 0 until 4, k <- i to i + 1 ]`;
    const result = gatherWindows(node, ["k"], ["n"], scope);
    const text = "[ (k, i) | k <- 0 until n, iOffset1 <- -1 until 1, let i = k + iOffset1, i >= 0, i < 4 ]";
    expect(show(result)).toBe(text);
    expect(meaning(subject([text.replace("until n", "until 9")]).node)).toEqual(meaning(node).sort());
  });
});

test("a reduction gets a let only if it is always evaluated", () => {
  const { node, context, becomes } = subject`[ (+/(0 until i), i > 1 ? +/(i until 3) : 0) | i <- 0 until 3 ]`;
  becomes(
    nameReductions(node, context),
    "[ (total1, i > 1 ? +/(i until 3) : 0) | i <- 0 until 3, let total1 = +/(0 until i) ]",
  );
});

test("equalities between two generators make a join", () => {
  const { node, show } =
    subject`[ x | (k, x) <- ${new Map()}, (l, y) <- ${new Map()}, k + 1 == l, y == x, y == l + k ]`;
  const { key, probe } = findJoin(node, 1);
  expect([show(key), show(probe)]).toEqual(["(l, y)", "(k + 1, x)"]);
});
