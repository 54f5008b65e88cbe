// Loads and stores, each of exactly its lanes' bytes.
import type { Place } from "../../ir/kernel.js";
import { ELEMENT_BYTES } from "../../runtime/plan.js";
import { conversion, convert, firstStop, scalarOf, storable } from "./convert.js";
import { INDEX, printFormula, type Scope } from "./formula.js";
import { splat } from "./lanewise.js";
import { bitsOf, isFloat, nameOf, withLane, type C, type Prelude, type Shape } from "./prelude.js";
import { preferring, returning } from "./x86.js";

function addressOf(scope: Scope, { address, offset }: Place): C {
  return printFormula(scope, offset === 0 ? address : ["+", address, offset]);
}

/** The bytes between lanes, unless the cells are adjacent. */
function strideOf(scope: Scope, { lanes }: Shape, { element, stride }: Place): C | undefined {
  const isAdjacent = lanes === 1 || stride === undefined || stride === ELEMENT_BYTES[element];
  return isAdjacent ? undefined : printFormula(scope, stride);
}

export function printLoad(scope: Scope, shape: Shape, place: Place): C {
  const { out } = scope;
  const one = { lane: scalarOf(place.element), lanes: 1 };
  const cells = withLane(shape, one.lane);
  const address = addressOf(scope, place);
  if (shape.lanes === 1 || place.stride === 0)
    return splat(out, shape, convert(out, one, shape.lane, out.cell(one, address)));
  const stride = strideOf(scope, shape, place);
  const loaded = withLane(shape, firstStop(one.lane, shape.lane));
  if (stride === undefined) return convert(out, loaded, shape.lane, loadAdjacent(out, cells, loaded, address));
  return convert(out, loaded, shape.lane, gather(out, one, loaded, address, stride));
}

/**
 * A hardware gather beats loading lane by lane only for full registers on Intel CPUs from Sapphire Rapids on, which
 * are those with AVX512-FP16. On earlier ones and on AMD's it can be several times slower.
 */
function gather(out: Prelude, cell: Shape, shape: Shape, address: C, stride: C): C {
  const operands = [address, stride].map((operand) => [INDEX, operand] as const);
  return out.apply(`gather_${cell.lane}_${nameOf(shape)}`, shape, operands, () => {
    const portable = `return ${out.vector(shape, (lane) => `(${shape.lane})${out.cell(cell, `a + ${lane} * b`)}`)};`;
    if (cell.lane !== "f64" || shape.lanes !== 8) return portable;
    const offsets = out.vector(withLane(shape, "i64"), (lane) => `${lane} * b`);
    const hardware = `return __builtin_ia32_gatherdiv8df((f64x8){0}, &${out.cell(cell, "a")}, ${offsets}, 255, 1);`;
    return ["#ifdef __AVX512FP16__", hardware, "#else", portable, "#endif"].join("\n");
  });
}

function loadAdjacent(out: Prelude, cells: Shape, shape: Shape, address: C): C {
  const found = conversion(cells, shape);
  if (found === undefined) return convert(out, cells, shape.lane, out.cell(cells, address));
  return out.apply(`load_${cells.lane}_${nameOf(shape)}`, shape, [[INDEX, address]], () => {
    const source = out.cell(cells, "a");
    const x86 = { ...found, code: returning(found.instruction, shape, [source], "m"), registers: [shape] };
    return preferring(x86, `return ${convert(out, cells, shape.lane, source)};`);
  });
}

/** GCC would load a vector again for each instruction that reads it, and leave a register tile waiting on loads. */
export function held(out: Prelude, shape: Shape, value: C): C {
  if (shape.lanes === 1) return value;
  return out.apply(`held_${nameOf(shape)}`, shape, [[shape, value]], () =>
    preferring({ code: '__asm__("" : "+v"(a));\nreturn a;', registers: [shape] }, "return a;"),
  );
}

/** An expression to be run for its effect. */
export function printStore(scope: Scope, type: Shape, place: Place, value: C): string {
  const { out } = scope;
  const [shape, ready] = storable(out, type, place.element, value);
  const cells = withLane(shape, scalarOf(place.element));
  const address = addressOf(scope, place);
  const stride = strideOf(scope, shape, place);
  const narrows = shape.lanes > 1 && !isFloat(shape.lane) && bitsOf(cells.lane) < bitsOf(shape.lane);
  if (narrows) {
    return stride
      ? scatter(out, shape, cells, ready, address, stride)
      : storeNarrowed(out, shape, cells, ready, address);
  }
  const converted = convert(out, shape, cells.lane, ready);
  return stride ? scatter(out, cells, cells, converted, address, stride) : `${out.cell(cells, address)} = ${converted}`;
}

function scatter(out: Prelude, shape: Shape, { lane }: Shape, value: C, address: C, stride: C): string {
  const operands = [
    [shape, value],
    [INDEX, address],
    [INDEX, stride],
  ] as const;
  const store = (index: number): string => `${out.cell({ lane, lanes: 1 }, `b + ${index} * c`)} = a[${index}];`;
  return out.apply(`scatter_${lane}_${nameOf(shape)}`, "void", operands, () =>
    Array.from({ length: shape.lanes }, (_, index) => store(index)).join("\n"),
  );
}

function storeNarrowed(out: Prelude, shape: Shape, cells: Shape, value: C, address: C): string {
  const operands = [
    [shape, value],
    [INDEX, address],
  ] as const;
  return out.apply(`store_${cells.lane}_${nameOf(shape)}`, "void", operands, () => {
    const target = out.cell(cells, "b");
    const found = conversion(shape, cells);
    return preferring(
      found && {
        ...found,
        code: `__asm__("${found.instruction} %1, %0" : "=m"(${target}) : "v"(a));`,
        registers: [shape],
      },
      `${target} = ${convert(out, shape, cells.lane, "a")};`,
    );
  });
}
