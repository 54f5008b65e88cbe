// Functions of a generated module that take their compiled loops along when they are sent to executors.
import { definitionOf, type CompiledLoop, type DefinedLoop } from "./nest.js";

/** Another copy of the runtime recognises it. */
const LOOPS: unique symbol = Symbol.for("tilewright.portable");

type Loops = () => readonly CompiledLoop[];

/**
 * Marks `run` as using only its parameters, globals and the variables that `loops` lists, as in `() => [a, b]`. Their
 * names are read from the text of `loops`, so they are still right after a bundler has renamed them.
 */
export function portable<F extends (...values: never[]) => unknown>(run: F, loops: Loops): F {
  return Object.assign(run, { [LOOPS]: loops });
}

/** The loops of a portable function, by the names under which its text knows them. */
export function portableLoops(run: object): Map<string, DefinedLoop> | undefined {
  const loops = (run as { [LOOPS]?: Loops })[LOOPS];
  if (!loops) return undefined;
  const names = /\[([^[\]]*)\][^[\]]*$/.exec(String(loops))?.[1].match(/[\p{ID_Continue}$]+/gu) ?? [];
  const definitions = loops().map(definitionOf);
  if (names.length !== definitions.length || definitions.includes(undefined)) {
    throw new TypeError("portable takes a function that lists compiled loops by name, such as () => [tileLoops]");
  }
  return new Map(names.map((name, at) => [name, definitions[at]!]));
}
