// Brackets a chain of products in its cheapest order. A chain ends at a shared product and at one with options.
import { density, flipped, product, productFacts, type Expression, type Facts } from "../expression.js";
import { inputsFirst, readOnce, rewrite, type Report, type Rewritten } from "./graph.js";

/** The search is cubic, so longer chains are ordered in pieces. */
const MOST_FACTORS = 24;
/** Storing and moving one value of a result costs about as much as this many multiply-adds. */
const COST_OF_ENTRY = 16;
/** Estimates are rough, so the written order stays unless another costs less than this share of it. */
const WORTHWHILE = 0.9;

interface Factor {
  readonly node: Expression;
  readonly transposed: boolean;
}

interface Order {
  readonly facts: Facts;
  readonly cost: number;
  readonly inCore: boolean;
  readonly factor?: Factor;
  readonly halves?: readonly [Order, Order];
}

function alone(factor: Factor): Order {
  return { facts: flipped(factor.node, factor.transposed), cost: 0, inCore: factor.node.kind === "inCore", factor };
}

function joined(left: Order, right: Order): Order {
  const facts = productFacts(left.facts, right.facts);
  const inCore = left.inCore && right.inCore;
  const multiplyAdds = left.facts.entries * density(right.facts) * facts.columns;
  // The driver must not be asked to hold more than it was given.
  const tooLarge = inCore && facts.entries > left.facts.entries + right.facts.entries;
  const cost = tooLarge ? Infinity : left.cost + right.cost + multiplyAdds + COST_OF_ENTRY * facts.entries;
  return { facts, cost, inCore, halves: [left, right] };
}

const factorsOf = ({ factor, halves }: Order): Factor[] => (factor ? [factor] : halves!.flatMap(factorsOf));

function cheapest(factors: readonly Factor[]): Order {
  // best[first][n] is for the n + 1 factors from `first`.
  const best = factors.map((factor) => [alone(factor)]);
  for (let span = 1; span < factors.length; span++) {
    for (let first = 0; first + span < factors.length; first++) {
      const orders = best[first].map((left, n) => joined(left, best[first + n + 1][span - n - 1]));
      best[first].push(orders.reduce((a, b) => (b.cost < a.cost ? b : a)));
    }
  }
  return best[0].at(-1)!;
}

function build({ factor, halves }: Order, rewritten: Rewritten): Factor {
  if (factor) return { node: rewritten(factor.node), transposed: factor.transposed };
  const [left, right] = halves!.map((half) => build(half, rewritten));
  return { node: product(left.node, right.node, [left.transposed, right.transposed]), transposed: false };
}

const isFree = (node: Expression): boolean =>
  node.kind === "product" && Object.values(node.options).every((option) => option === undefined);

/** The products that belong to the chain of their reader. */
function innerProducts(root: Expression): Set<Expression> {
  const single = readOnce(root);
  const lengths = new Map<Expression, number>();
  const inner = new Set<Expression>();
  for (const node of inputsFirst(root).filter(isFree)) {
    let length = 2;
    for (const input of node.inputs) {
      if (!isFree(input) || !single.has(input) || length + lengths.get(input)! - 1 > MOST_FACTORS) continue;
      inner.add(input);
      length += lengths.get(input)! - 1;
    }
    lengths.set(node, length);
  }
  return inner;
}

export function orderChains(root: Expression, report: Report): Expression {
  const inner = innerProducts(root);

  function asWritten(node: Expression, transposed: boolean, top: boolean = false): Order {
    if (node.kind !== "product" || !(top || inner.has(node))) return alone({ node, transposed });
    const [left, right] = node.inputs.map((input, side) => asWritten(input, node.transposed[side] !== transposed));
    return transposed ? joined(right, left) : joined(left, right);
  }

  return rewrite(root, (node, original, rewritten) => {
    if (!isFree(original) || inner.has(original)) return node;
    const written = asWritten(original, false, true);
    const factors = factorsOf(written);
    const best = cheapest(factors);
    if (!(best.cost < WORTHWHILE * written.cost)) return node;
    const [before, after] = [written, best].map(({ cost }) => cost.toExponential(1));
    report(`reordered a chain of ${factors.length} factors, for a cost of ${after} in place of ${before}`);
    return build(best, rewritten).node;
  });
}
