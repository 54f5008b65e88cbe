// What the commands that compile have in common.
import { Option } from "commander";
import type { Backend } from "../compile.js";
import { readText } from "../io/decode.js";
import { FileError } from "../system/errors.js";

/** A record, so that the type checker notices a new back end; importing their list would load the compiler. */
const BACKEND_HELP: Record<Backend, string> = {
  wasm: "WebAssembly with SIMD",
  native: "C compiled on first use",
  js: "plain TypeScript",
};

export const backendOption = (): Option =>
  new Option("--backend <name>", `what kernels are written in: ${Object.values(BACKEND_HELP).join(", or ")}`)
    .choices(Object.keys(BACKEND_HELP))
    .default("wasm");

export const isModuleName = (path: string): boolean => /(?<!\.d)\.m?ts$/.test(path);

export async function readSource(path: string): Promise<string> {
  if (!isModuleName(path)) {
    throw new FileError({ path }, "this is not a TypeScript module", "name a .ts file, or several as in src/*.ts");
  }
  let text = "";
  const onNote = (): never => {
    throw new FileError({ path }, "this file is not valid UTF-8", "save it as UTF-8");
  };
  for await (const chunk of readText(path, { onNote })) text += chunk;
  return text;
}
