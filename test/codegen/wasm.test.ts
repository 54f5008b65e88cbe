import { assemble } from "../../src/codegen/wasm/assemble.js";
import { printWat, WASM_TARGET } from "../../src/codegen/wasm/print.js";
import { FRAME } from "./conformance/harness.js";
import { describeConformance } from "./conformance/suite.js";

describeConformance({
  target: WASM_TARGET,
  async run(module, memory) {
    const imports = { env: { memory, remainder: (a: number, b: number) => a % b }, Math };
    const { instance } = await WebAssembly.instantiate(await assemble(printWat(module)), imports);
    for (const { name } of module.kernels) instance.exports[name](FRAME);
  },
});
