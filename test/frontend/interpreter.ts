// Runs a nest directly, behind the runtime's interface, so that a generated module can be compared with its source.
import { evaluate } from "../../src/runtime/formula.js";

class Declined extends Error {}
const check = (holds, reason) => {
  if (!holds) throw new Declined(reason);
};

const BINARY = { and: "&&", or: "||" };
const operators = new Map();
function operate(operator, a, b) {
  if (!operators.has(operator))
    operators.set(operator, new Function("a", "b", `return a ${BINARY[operator] ?? operator} b`));
  return operators.get(operator)(a, b);
}

const TYPED = {
  f32: Float32Array,
  i32: Int32Array,
  u32: Uint32Array,
  i16: Int16Array,
  u16: Uint16Array,
  u8: Uint8Array,
};

/** A stand-in for a compiled loop. It adds "ran", or the reason for declining, to `log`. */
export function interpreted(nest, log) {
  const run = (values) => {
    try {
      execute(nest, structuredClone(values));
    } catch (error) {
      if (!(error instanceof Declined)) throw error;
      log.push(error.message);
      return undefined;
    }
    log.push("ran");
    return execute(nest, values);
  };
  return { smallWork: -Infinity, run };
}

function bindParameters(nest, values) {
  const integers = {};
  for (const { name, lengths = [] } of nest.arrays) {
    let rows = [values[name]];
    for (const length of lengths) {
      if (length) integers[length] = rows[0]?.length ?? 0;
      check(!length || rows.every((row) => row.length === integers[length]), "ragged");
      rows = rows.flatMap((row) => Array.from(row));
    }
  }
  for (const name of nest.parameters) {
    integers[name] ??= values[name];
    check(Object.is(integers[name], integers[name] | 0), `${name} is no integer`);
  }
  for (const { holds, otherwise } of nest.guards) check(evaluate(holds, integers), otherwise);
  return integers;
}

function execute(nest, values) {
  const integers = bindParameters(nest, values);
  const shapes = Object.fromEntries(nest.arrays.map((shape) => [shape.name, shape]));
  const allocate = (shape, [extent, ...rest]) => {
    const length = evaluate(extent, integers);
    if (rest.length > 0) return Array.from({ length }, () => allocate(shape, rest));
    return new (TYPED[shape.element] ?? Array)(length).fill(shape.element === "bool" ? !!shape.fill : shape.fill);
  };
  const memory = { ...values };
  for (const shape of nest.arrays) if (shape.extents) memory[shape.name] = allocate(shape, shape.extents);

  const locate = ({ array, subscripts }) => {
    let path = subscripts.map((one) => (one.data ? value(one.data) : evaluate(one, integers)));
    const rowLengths = shapes[array].flat?.map((length) => evaluate(length, integers));
    if (rowLengths) {
      rowLengths.forEach((length, level) => check(path[level + 1] >= 0 && path[level + 1] < length, "outside its row"));
      path = [path.reduce((offset, at, level) => offset * rowLengths[level - 1] + at)];
    }
    let [holder, key] = [memory, array];
    for (const at of path) {
      [holder, key] = [holder[key], at];
      check(Number.isInteger(at) && at >= 0 && at < holder.length, `outside ${array}`);
    }
    return [holder, key];
  };
  const value = (expression) => {
    const [a, b, c, ...rest] = expression.operands?.map(value) ?? [];
    switch (expression.kind) {
      case "constant":
        return expression.value;
      case "index":
        return integers[expression.name];
      case "load": {
        if (expression.access.subscripts.some((one) => one.when && !value(one.when))) return NaN;
        const [holder, key] = locate(expression.access);
        return typeof holder === "string" ? holder.charCodeAt(key) : holder[key];
      }
      case "unary":
        return expression.operator === "-" ? -a : expression.operator === "not" ? !a : !!a;
      case "binary":
        return operate(expression.operator, a, b);
      case "select":
        return a ? b : c;
      default:
        return Math[expression.name](...[a, b, c, ...rest].slice(0, expression.operands.length));
    }
  };
  const perform = (node) => {
    if (node.kind === "row") locate(node);
    else if (node.kind === "branch")
      (evaluate(node.condition, integers) ? node.consequent : node.alternative).forEach(perform);
    else if (node.kind === "assign") {
      const [holder, key] = locate(node.target);
      holder[key] = value(node.value);
    } else {
      const last = evaluate(node.last, integers);
      for (let at = evaluate(node.first, integers) + 0; (last - at) * node.step >= 0; at += node.step) {
        integers[node.counter] = at;
        node.body.forEach(perform);
      }
    }
  };
  nest.body.forEach(perform);
  const returned = nest.arrays.filter((shape) => shape.returned && memory[shape.name] !== undefined);
  return Object.fromEntries(returned.map(({ name }) => [name, Number(memory[name])]));
}
