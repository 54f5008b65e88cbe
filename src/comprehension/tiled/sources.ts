// The arrays that tile functions can read, as generated code gives them to the runtime.
import type { Context, Host } from "../query.js";

export interface Source {
  /** A stem for the names of its tiles. */
  readonly name: string;
  /** Code for a `TiledArray` or an `InCore`, and for its sizes. */
  readonly array: string;
  readonly sizes: readonly string[];
  readonly isTiled: boolean;
  /** Code that `array` needs first. */
  readonly setUp?: string;
}

/** Rows may be ragged, so they come with their `lengths`. */
export interface Sources {
  readonly cells: Source;
  readonly lengths?: Source;
}

export function tiledSource(name: string, array: string, rank: number): Source {
  return { name, array, sizes: Array.from({ length: rank }, (_, axis) => `${array}.sizes[${axis}]`), isTiled: true };
}

const known = new WeakMap<Context, Map<Host, Sources | undefined>>();

/** The same objects for each use of a host, so that it is copied once. */
export function sourcesOf(host: Host, context: Context): Sources | undefined {
  if (!known.has(context)) known.set(context, new Map());
  const sources = known.get(context)!;
  if (!sources.has(host)) sources.set(host, describe(host, context));
  return sources.get(host);
}

function describe({ name, storage }: Host, context: Context): Sources | undefined {
  const inCore = (stem: string, rank: number, value: string): Source => {
    const array = context.fresh(`${stem}InCore`);
    return { ...tiledSource(stem, array, rank), isTiled: false, setUp: `const ${array} = ${value};` };
  };
  if (storage.kind === "tiled") return { cells: tiledSource(name, name, storage.rank) };
  if (storage.kind === "dense") {
    const sizes = storage.rank === 1 ? `${name}.length` : `${name}.rows, ${name}.columns`;
    return { cells: inCore(name, storage.rank, `{ sizes: [${sizes}], cells: ${name}.cells() }`) };
  }
  if (storage.kind !== "nested" || storage.cell !== "number" || storage.rank > 2) return undefined;
  const list = context.runtime("inCoreList");
  if (storage.rank === 1) return { cells: inCore(name, 1, `${list}(${name})`) };
  return {
    cells: inCore(name, 2, `${context.runtime("inCoreRows")}(${name})`),
    lengths: inCore(`${name}Lengths`, 1, `${list}(${name}.map((row) => row.length))`),
  };
}
