// What the commands that compile have in common.
import { Option } from "commander";
import { readText } from "../io/decode.js";
import { FileError } from "../io/errors.js";

export const backendOption = (): Option =>
  new Option("--backend <name>", "what the kernels are written in").choices(["wasm", "js"]).default("wasm");

export async function readSource(path: string): Promise<string> {
  if (!/(?<!\.d)\.m?ts$/.test(path)) {
    throw new FileError({ path }, "this is not a TypeScript module", "name a .ts file, or several as in src/*.ts");
  }
  let text = "";
  const onNote = (): never => {
    throw new FileError({ path }, "this file is not valid UTF-8", "save it as UTF-8");
  };
  for await (const chunk of readText(path, { onNote })) text += chunk;
  return text;
}
