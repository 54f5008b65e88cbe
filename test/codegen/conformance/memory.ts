import { describe, expect, test } from "vitest";
import type { Instruction, Place, ValueType } from "../../../src/ir/kernel.js";
import type { Element } from "../../../src/runtime/plan.js";
import {
  asStored,
  bytesOf,
  cell,
  ELEMENTS,
  load,
  loop,
  Machine,
  samples,
  store,
  typesOf,
  type Backend,
} from "./harness.js";

const COUNT = 256;
const UNTOUCHED = 0x5a;

/** Cells between lanes, and whether the kernel learns that only from its frame. */
const LAYOUTS = [{}, { stride: 3 }, { stride: -2 }, { stride: 2, inFrame: true }, { stride: -1, inFrame: true }];
type Layout = { stride?: number; inFrame?: boolean };

const canLoad = ({ lane }: ValueType, element: Element) =>
  lane === "f64" || (bytesOf(element) <= bytesOf(lane) && element !== "f32");

/** Each vector has a run of cells to itself, with room on both sides of its first lane. */
function arrange({ lanes }: ValueType, element: Element, { stride, inFrame }: Layout, id: number) {
  const bytes = bytesOf(element);
  return {
    length: 8 * COUNT,
    indexOf: (k: number) => 8 * (k - (k % lanes)) + 4 * lanes + (k % lanes) * (stride ?? 1),
    slots: { [`pitch${id}`]: bytes * (stride ?? 1) },
    place: (origin: number): Place => ({
      ...cell(element, origin, ["*", 8, "i"]),
      offset: 4 * lanes * bytes,
      stride: inFrame ? `pitch${id}` : stride && stride * bytes,
    }),
  };
}

export function describeMemory(backend: Backend) {
  describe.each(backend.types ?? typesOf(backend.target))("memory for $lanes x $lane", (type) => {
    const { lane, lanes } = type;
    const layouts: Layout[] = lanes === 1 ? [{}] : LAYOUTS;
    const loadable = ELEMENTS.filter((element) => canLoad(type, element));

    /** One kernel covers all layouts, since a back end may be slow to compile. */
    const runAll = (machine: Machine, cases: { body: Instruction[]; slots: Record<string, number> }[]) =>
      machine.run(
        cases.map(({ body }) => loop("i", 0, COUNT, lanes, body)),
        Object.assign({}, ...cases.map(({ slots }) => slots)),
      );

    test.each(loadable)("loads %s", async (element) => {
      const machine = new Machine(backend);
      const cases = [...layouts, { stride: 0 }].map((layout, id) => {
        const { length, indexOf, slots, place } = arrange(type, element, layout, id);
        const source = machine.array(element, Array(length).fill(UNTOUCHED));
        samples(element, COUNT).forEach((x, k) => (source[indexOf(k)] = x));
        const out = machine.array(lane, Array(COUNT).fill(0));
        const body = [load(`x${id}`, type, place(source.byteOffset)), store(cell(lane, out.byteOffset, "i"), `x${id}`)];
        return { layout, body, slots, out, expected: [...out.keys()].map((k) => asStored(lane, source[indexOf(k)])) };
      });
      await runAll(machine, cases);
      for (const { layout, out, expected } of cases) expect([...out], JSON.stringify(layout)).toEqual(expected);
    });

    test.each(ELEMENTS)("stores %s and leaves its neighbours alone", async (element) => {
      const machine = new Machine(backend);
      const source = machine.array(lane, samples(lane, COUNT));
      const cases = layouts.map((layout, id) => {
        const { length, indexOf, slots, place } = arrange(type, element, layout, id);
        const out = machine.array(element, Array(length).fill(0));
        new Uint8Array(out.buffer, out.byteOffset, out.byteLength).fill(UNTOUCHED);
        const expected = out.slice();
        source.forEach((x, k) => (expected[indexOf(k)] = x));
        const body = [load(`x${id}`, type, cell(lane, source.byteOffset, "i")), store(place(out.byteOffset), `x${id}`)];
        return { layout, body, slots, out, expected };
      });
      await runAll(machine, cases);
      for (const { layout, out, expected } of cases) expect([...out], JSON.stringify(layout)).toEqual([...expected]);
    });

    test.each(loadable)("reaches the last %s of memory without passing it", async (element) => {
      const machine = new Machine(backend);
      const cells = machine.array(element, Array(lanes).fill(1));
      const last = cell(element, machine.memory.buffer.byteLength, -lanes);
      await machine.run([load("x", type, cell(element, cells.byteOffset)), store(last, "x")]);
      cells.fill(0);
      await machine.run([load("x", type, last), store(cell(element, cells.byteOffset), "x")]);
      expect([...cells]).toEqual(Array(lanes).fill(1));
    });

    test("addresses pass 2^31, from origins that are negative or larger still", async () => {
      const machine = new Machine(backend, 40000);
      const high = 2 ** 31 + 4096;
      const cells = machine.array(lane, samples(lane, lanes + 5).slice(5));
      await machine.run([load("x", type, cell(lane, cells.byteOffset)), store(cell(lane, "below", "far"), "x")], {
        below: high - bytesOf(lane) * (2 ** 31 - 8),
        far: 2 ** 31 - 8,
      });
      const bytesAt = (address: number) => [...new Uint8Array(machine.memory.buffer, address, cells.byteLength)];
      expect(bytesAt(high)).toEqual(bytesAt(cells.byteOffset));
      await machine.run([load("x", type, cell(lane, "above", -64)), store(cell(lane, high, 64), "x")], {
        above: high + 64 * bytesOf(lane),
      });
      expect(bytesAt(high + 64 * bytesOf(lane))).toEqual(bytesAt(cells.byteOffset));
    });
  });
}
