// The names in the code that takes one comprehension's place.
import type { TaggedModule } from "../frontend/comprehensions/read-tags.js";
import { Names } from "../frontend/names.js";

/** What the functions of one module share. */
export interface ModuleNames {
  readonly module: TaggedModule;
  /** The functions and imports that have been added to its top level. */
  readonly added: Set<string>;
  /** The runtime's exports, by their local names. */
  readonly imports: Map<string, { readonly name: string; readonly isType: boolean }>;
}

const GLOBALS = `Array ArrayBuffer BigInt Boolean Error Float32Array Float64Array Int32Array Iterable JSON Map Number
  Object Promise RangeError Record Set String Symbol TypeError Uint32Array Uint8Array globalThis`.split(/\s+/);

const COMMENT_OR_STRING = /\/\/.*|"(?:[^"\\\n]|\\.)*"/g;

/** Whether generated code uses a variable or type. */
export const mentions = (code: string, name: string): boolean =>
  new RegExp(`(?<![\\w$]|[^.]\\.)${name.replaceAll("$", "\\$")}(?![\\w$])`).test(code.replace(COMMENT_OR_STRING, ""));

/** A global that `code` needs, and that means something else in this module. */
export const hiddenGlobal = ({ declared }: TaggedModule, code: string): string | undefined =>
  [...GLOBALS, "Math", "Infinity", "NaN"].find((name) => declared.has(name) && mentions(code, name));

export class LocalNames {
  private readonly names: Names;

  constructor(
    private readonly shared: ModuleNames,
    private readonly handedOut: Set<string> = new Set(),
  ) {
    const { module, added } = shared;
    this.names = new Names([...GLOBALS, ...module.visible, ...module.typeImports.keys(), ...added, ...handedOut]);
  }

  /** What the copy hands out stays free here. */
  copy(): LocalNames {
    return new LocalNames(this.shared, new Set(this.handedOut));
  }

  fresh(wish: string): string {
    const name = this.names.fresh(wish);
    this.handedOut.add(name);
    return name;
  }

  /** The local name of an export of the runtime. */
  runtime(name: string, isType: boolean): string {
    const { imports, added } = this.shared;
    const known = [...imports].find(([local, one]) => one.name === name && !this.handedOut.has(local));
    const local = known?.[0] ?? this.names.fresh(name);
    imports.set(local, { name, isType: isType && (known?.[1].isType ?? true) });
    added.add(local);
    return local;
  }
}
