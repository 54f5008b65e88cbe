// Compares compiled comprehensions with the interpreter.
import { inspect, isDeepStrictEqual } from "node:util";
import { configure, Dataset, type Engine } from "../../../src/index.js";
import { build } from "../compile.js";
import type { Program } from "./generate.js";
import { argumentsFor } from "./inputs.js";

const IMPORTS = `import { dataset, list, matrix, scalar, tiled, vector } from "tilewright";
import type { Dataset, DenseMatrix, SparseMatrix, TiledArray, TiledOptions, Vector } from "tilewright";
`;
/** Equal sizes, then unequal ones, then NaN and its like, then ragged rows. */
const ROUNDS = 4;

export interface Finding {
  readonly program: Program;
  /** Where the compiler sent it. Undefined if it stayed as written. */
  readonly target?: string;
  readonly failure?: string;
}

const shown = (value: unknown) => inspect(value, { depth: null, breakLength: Infinity, compact: true });

async function outcomeOf(result) {
  const isPromise = result instanceof Promise;
  const value = await result;
  // A dataset has no order. Keys that differ in the sign of a zero are one key, and either may stand for it.
  if (value instanceof Dataset) {
    const records = (await value.collect()).map(([key, cell]) => `${JSON.stringify(key)} ${shown(cell)}`);
    return { isPromise, value: records.sort() };
  }
  return { isPromise, value: typeof value === "object" ? await value.toArray() : value };
}

async function compare(program: Program, modules, engine: Engine): Promise<string | undefined> {
  for (let round = 0; round < ROUNDS; round++) {
    const run = (module) => outcomeOf(module[`seed${program.seed}`](...argumentsFor(program, round, engine)));
    const expected = await run(modules.source);
    // Inputs this small reach the compiled loops only by force.
    configure({ force: round % 2 === 0 });
    const actual = await run(modules.generated).catch((error) => error);
    configure({ force: false });
    if (!isDeepStrictEqual(actual, expected))
      return `round ${round}\n  interpreter: ${shown(expected)}\n  compiled:    ${shown(actual)}`;
  }
  return undefined;
}

/** The programs share a module, since most of the time of a small build is fixed. */
export async function checkPrograms(programs: readonly Program[], engine: Engine): Promise<Finding[]> {
  const findings: Finding[] = [];
  const text = IMPORTS + programs.map((program) => program.text).join("");
  let modules;
  try {
    modules = await build(text, { allowWarnings: true });
  } catch (error) {
    if (programs.length === 1) return [{ program: programs[0], failure: `the build failed: ${error.stack}` }];
    for (const program of programs) findings.push(...(await checkPrograms([program], engine)));
    return findings;
  }
  const targetOf = (program: Program) => {
    const start = text.indexOf(program.text);
    return modules.comprehensions.find(({ span }) => span.start > start && span.start < start + program.text.length)
      ?.target;
  };
  for (const program of programs) {
    const failure = await compare(program, modules, engine).catch((error) => `the interpreter failed: ${error.stack}`);
    findings.push({ program, target: targetOf(program), failure });
  }
  return findings;
}
