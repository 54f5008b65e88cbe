import { linkSync, lstatSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { streamNpy } from "../../src/io/npy.js";
import { writeOutputs } from "../../src/system/output.js";
import { scratchFolder } from "../scratch.js";

test.each(["input", "soft", "hard", "loop/input"])("an input is not overwritten as %s", async (name) => {
  const folder = scratchFolder({ input: "precious" });
  const input = join(folder, "input");
  symlinkSync(input, join(folder, "soft"));
  symlinkSync(folder, join(folder, "loop"));
  linkSync(input, join(folder, "hard"));
  await expect(writeOutputs([{ path: join(folder, name), content: "" }], [input])).rejects.toThrow(
    "overwrite the input",
  );
  expect(readFileSync(input, "utf8")).toBe("precious");
});

test("a failure in one output leaves all as they were", async () => {
  const folder = scratchFolder({ first: "old" });
  function* failing() {
    yield new Uint8Array(8);
    throw new Error("cut short");
  }
  const outputs = [
    { path: join(folder, "first"), content: "new" },
    { path: join(folder, "second"), content: failing() },
  ];
  await expect(writeOutputs(outputs, [])).rejects.toThrow("cut short");
  expect(readdirSync(folder)).toEqual(["first"]);
  expect(readFileSync(join(folder, "first"), "utf8")).toBe("old");
});

test("a link to another file is written through", async () => {
  const folder = scratchFolder({ real: "old" });
  symlinkSync("real", join(folder, "link"));
  await writeOutputs([{ path: join(folder, "link"), content: "new" }], []);
  expect(lstatSync(join(folder, "link")).isSymbolicLink()).toBe(true);
  expect(readFileSync(join(folder, "real"), "utf8")).toBe("new");
});

test("an NPY file has the header that NumPy writes, then its rows", async () => {
  const cells = Float64Array.of(9, 0, Infinity, -1.5, 2);
  const chunks: Uint8Array[] = [];
  for await (const chunk of streamNpy([2, 2], [cells.subarray(1, 3), cells.subarray(3)])) chunks.push(chunk);
  const bytes = Buffer.concat(chunks);
  const header = "\x93NUMPY\x01\x00v\x00{'descr': '<f8', 'fortran_order': False, 'shape': (2, 2), }";
  expect(bytes.toString("latin1", 0, 128)).toBe(`${header.padEnd(127)}\n`);
  expect(new Float64Array(new Uint8Array(bytes.subarray(128)).buffer)).toEqual(cells.subarray(1));
});

test("rows that stop arriving leave the former file, and no other", async () => {
  const folder = scratchFolder({ "d.npy": "former" });
  async function* rows() {
    yield new Float64Array(2);
    throw new Error("an executor was lost");
  }
  const written = writeOutputs([{ path: join(folder, "d.npy"), content: streamNpy([2, 2], rows()) }], []);
  await expect(written).rejects.toThrow("an executor was lost");
  expect(readdirSync(folder)).toEqual(["d.npy"]);
  expect(readFileSync(join(folder, "d.npy"), "utf8")).toBe("former");
});
