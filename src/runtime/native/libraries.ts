// One nest's C, compiled when that pays. Its exact and its plain kernels are separate libraries, as most users need one.
import { required } from "../host.js";
import { reasonOf, Refusal } from "../outcome.js";
import type { NativeKernels } from "../plan.js";
import { addEntry, digestOf, findEntry, openCache } from "./cache.js";
import { compileLibrary, compilerFlags, findCompiler, type Compiler } from "./compiler.js";
import { foreign } from "./foreign.js";
import type { NativeCode } from "./link.js";
import { processor } from "./processor.js";

/** Thrown, before any argument has changed, to give a run to the wasm kernels. */
export class NotNative extends Refusal {}

interface Variant {
  readonly kernels: readonly string[];
  /** Undefined until the cache has been asked, and null if it had nothing. */
  code?: NativeCode | null;
}

interface Tools {
  readonly compiler: Compiler;
  readonly cache: string;
}

export class Libraries {
  private readonly exact: Variant;
  private readonly plain: Variant;
  private tools: Tools | undefined;
  /** Why nothing more will be tried. */
  private failure: string | undefined;

  constructor(private readonly source: NativeKernels) {
    const { kernels } = source;
    const exact = kernels.filter((name) => !kernels.some((other) => name === `${other}_plain`));
    const plain = exact.map((name) => (kernels.includes(`${name}_plain`) ? `${name}_plain` : name));
    this.exact = { kernels: exact };
    this.plain = exact.length === kernels.length ? this.exact : { kernels: plain };
  }

  /** Throws `NotNative` if something that native kernels need is missing. */
  prepare(): void {
    this.orGiveUp(() => [this.findTools(), foreign()]);
  }

  /** Undefined if it is not in the cache and may not be compiled. Throws `NotNative` if it cannot be had at all. */
  obtain(plain: boolean, mayCompile: boolean): NativeCode | undefined {
    const variant = plain ? this.plain : this.exact;
    if (variant.code === undefined || (variant.code === null && mayCompile)) {
      variant.code = this.orGiveUp(() => this.load(variant.kernels, mayCompile));
    }
    return variant.code ?? undefined;
  }

  private orGiveUp<Result>(action: () => Result): Result {
    try {
      if (this.failure === undefined) return action();
    } catch (thrown) {
      this.failure = reasonOf(thrown);
    }
    throw new NotNative(this.failure);
  }

  private findTools(): Tools {
    return (this.tools ??= { compiler: findCompiler(), cache: openCache() });
  }

  private load(kernels: readonly string[], mayCompile: boolean): NativeCode | null {
    const { compiler, cache } = this.findTools();
    const { identity, vectorBytes } = processor();
    const packed = this.source.c[vectorBytes];
    const flags = compilerFlags(this.source.contract);
    const key = digestOf(JSON.stringify([packed, kernels, flags, compiler.identity, identity]));
    const cached = findEntry(cache, key);
    if (!cached && !mayCompile) return null;
    const { path, link } = foreign();
    const library =
      cached ?? addEntry(cache, key, (folder) => compileLibrary(compiler, flags, subset(packed, kernels), folder));
    const code = { backend: "native", koffi: path, library, kernels, calls: this.source.calls } as const;
    // A library that will not load, as from a `noexec` mount, must show now, while wasm can still take over.
    link(code, new Float64Array(new ArrayBuffer(8)));
    return code;
  }
}

function subset(packed: string, kernels: readonly string[]): string {
  const text = required("node:zlib").inflateRawSync(Buffer.from(packed, "base64")).toString();
  return ["#define TW_ONLY", ...kernels.map((name) => `#define TW_WANT_${name}`), text].join("\n");
}
