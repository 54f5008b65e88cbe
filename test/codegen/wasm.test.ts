import { expect, test } from "vitest";
import { assemble } from "../../src/codegen/wasm/assemble.js";
import { fittingWat } from "../../src/codegen/wasm/fit.js";
import { printWat, WASM_TARGET } from "../../src/codegen/wasm/print.js";
import { FRAME, I32, value } from "./conformance/harness.js";
import { describeConformance } from "./conformance/suite.js";

describeConformance({
  target: WASM_TARGET,
  async run(module, memory) {
    const imports = { env: { memory, remainder: (a: number, b: number) => a % b }, Math };
    const { instance } = await WebAssembly.instantiate(await assemble(printWat(module)), imports);
    for (const { name } of module.kernels) instance.exports[name](FRAME);
  },
});

test("a kernel with more locals than engines allow gets a smaller register tile", async () => {
  const moduleOf = (count: number) => {
    const body = Array.from({ length: count }, (_, at) => value(`v${at}`, I32, { kind: "constant", value: at }));
    return { frame: [], kernels: [{ name: "kernel", body }] };
  };
  const loads = async (wat: string) => WebAssembly.validate(await assemble(wat));
  // With the parameter, the full tile is one over the limit, and the next just meets it.
  const { narrow } = fittingWat(({ vectorBytes, vectorRegisters }) =>
    moduleOf(vectorRegisters === WASM_TARGET.vectorRegisters ? 50_000 : vectorBytes > 0 ? 49_999 : 0),
  );
  expect(narrow.includes("$v49998 ")).toBe(true);
  expect([await loads(printWat(moduleOf(50_000))), await loads(narrow)]).toEqual([false, true]);
});
