// Operations that C has no operator for, on scalars and vectors alike.
import { bytesOf, maskOf, nameOf, withLane, type C, type Prelude, type Shape } from "./prelude.js";
import { onRegisters, preferring, returning, sizeLetter } from "./x86.js";

export function splat(out: Prelude, shape: Shape, value: C): C {
  if (shape.lanes === 1) return value;
  const scalar = { lane: shape.lane, lanes: 1 };
  return out.apply(`splat_${nameOf(shape)}`, shape, [[scalar, value]], () => `return ${out.vector(shape, () => "a")};`);
}

export function constant(out: Prelude, shape: Shape, value: number): C {
  return splat(out, shape, shape.lane === "f64" ? float(value) : `(${value | 0})`);
}

function float(value: number): C {
  if (Number.isNaN(value)) return `__builtin_nan("")`;
  if (value < 0 || Object.is(value, -0)) return `(-${float(-value)})`;
  return value === Infinity ? "__builtin_inf()" : String(value).replace(/^\d+$/, "$&.0");
}

export function compare(out: Prelude, shape: Shape, a: C, operator: string, b: C): C {
  return out.cast(maskOf(shape), `(${a} ${operator} ${b})`);
}

export function select(out: Prelude, shape: Shape, mask: C, yes: C, no: C): C {
  if (shape.lanes === 1) return `(${mask} ? ${yes} : ${no})`;
  const bits = maskOf(shape);
  const operands = [
    [bits, mask],
    [shape, yes],
    [shape, no],
  ] as const;
  return out.apply(`select_${nameOf(shape)}`, shape, operands, () => {
    const [b, c] = [out.cast(bits, "b"), out.cast(bits, "c")];
    // With ~a in place of a == 0, GCC makes two exclusive-ors of this instead of a blend.
    const arms = `${out.type(bits)} yes = ${b} & a, no = ${c} & ${compare(out, bits, "a", "==", "0")};`;
    return `${arms}\nreturn ${out.cast(shape, "(yes | no)")};`;
  });
}

/** `b < a ? b : a` or `a < b ? b : a`, which is what x86's minimum and maximum compute. */
export function plainExtreme(out: Prelude, shape: Shape, kind: "min" | "max", a: C, b: C): C {
  return out.uniform(kind === "min" ? "lesser" : "greater", shape, [a, b], () => {
    const isB = compare(out, shape, "b", kind === "min" ? "<" : ">", "a");
    const instruction = shape.lane === "f64" ? `v${kind}pd` : `vp${kind}s${sizeLetter(shape)}`;
    return preferring(onRegisters(instruction, shape, "a", "b"), `return ${select(out, shape, isB, "b", "a")};`);
  });
}

/** `Math.min` or `Math.max`. The two orders of a plain comparison disagree only on zeros and NaN. */
export function extreme(out: Prelude, shape: Shape, kind: "min" | "max", a: C, b: C): C {
  if (shape.lane !== "f64") return plainExtreme(out, shape, kind, a, b);
  return out.uniform(kind, shape, [a, b], () => {
    const pair = { ...shape, lanes: 2 };
    if (shape.lanes === 1)
      return `return ${extreme(out, pair, kind, splat(out, pair, "a"), splat(out, pair, "b"))}[0];`;
    const [p, q] = [plainExtreme(out, shape, kind, "a", "b"), plainExtreme(out, shape, kind, "b", "a")];
    const bits = maskOf(shape);
    // Their union is -0 or NaN. Subtracting the bits that differ turns that -0 into 0, and changes nothing else.
    const union = out.cast(shape, "(p | q)");
    const result = kind === "min" ? union : `${union} - ${out.cast(shape, "(p ^ q)")}`;
    return `${out.type(bits)} p = ${out.cast(bits, p)}, q = ${out.cast(bits, q)};\nreturn ${result};`;
  });
}

export function abs(out: Prelude, shape: Shape, a: C): C {
  if (shape.lane !== "f64") return out.uniform("abs", shape, [a], () => integerAbs(out, shape));
  if (shape.lanes === 1) return `__builtin_fabs(${a})`;
  return out.cast(shape, `(${out.cast(withLane(shape, "i64"), a)} & 0x7fffffffffffffffLL)`);
}

function integerAbs(out: Prelude, shape: Shape): string {
  const portable = `return ${plainExtreme(out, shape, "max", "a", "(-a)")};`;
  return preferring(onRegisters(`vpabs${sizeLetter(shape)}`, shape, "a"), portable);
}

const ROUNDING_MODES = { floor: 9, ceil: 10, trunc: 11 };

export function floatFunction(out: Prelude, shape: Shape, name: "sqrt" | keyof typeof ROUNDING_MODES, a: C): C {
  if (shape.lanes === 1) return `__builtin_${name}(${a})`;
  return out.uniform(name, shape, [a], () => {
    const portable = `return ${out.vector(shape, (lane) => `__builtin_${name}(a[${lane}])`)};`;
    if (name === "sqrt") return preferring(onRegisters("vsqrtpd", shape, "a"), portable);
    // vroundpd reaches only the first 16 registers, and none of 64 bytes.
    const [instruction, constraint] = bytesOf(shape) === 64 ? ["vrndscalepd", "v"] : ["vroundpd", "x"];
    const code = returning(`${instruction} $${ROUNDING_MODES[name]},`, shape, ["a"], constraint);
    return preferring({ code, registers: [shape] }, portable);
  });
}
