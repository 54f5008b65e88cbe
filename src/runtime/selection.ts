// Which of a nest's kernels a run uses, each compiled when first needed. All times are in nanoseconds.
import type { Code } from "./backend.js";
import { mayCompileWasm } from "./browser.js";
import { inNode, pendingBuiltins, required, TOO_EARLY } from "./host.js";
import { Libraries, NotNative } from "./native/libraries.js";
import { Refusal } from "./outcome.js";
import type { Kernels, NativeKernels, WasmKernels } from "./plan.js";
import type { Program } from "./program.js";
import { isForced } from "./settings.js";

/** One back end's kernels. Which of them a run needs is known only once its arrays are laid out and scanned. */
export interface CodeSource {
  readonly backend: Kernels["backend"];
  /** Why a nest that was built for native runs on wasm. */
  readonly notNative?: string;
  codeFor(needs: { readonly plain: boolean; readonly wide: boolean }): Code;
}

/** Calls `attempt`, a second time if native gives way to wasm. `time` is the kernels' estimated time on one thread. */
export type Selector = <Result>(time: number, attempt: (source: CodeSource) => Result) => Result;

/** C takes a second or so to compile, once for a machine: worth it for one call this long, or for calls that add up. */
const LARGE_CALL = 100_000_000;
const MANY_CALLS = 500_000_000;
/** A call of `Math`: what a plan's costs count for it, and what it takes from C, through koffi. */
const MATH_CALL = 15;
const MATH_CALLBACK = 230;
/** The share of wasm's time that native is taken to save, callbacks aside. */
const NATIVE_SAVING = 0.5;

export function createSelector(kernels: Kernels, program: Program): Selector {
  if (kernels.backend !== "js" && !inNode) return browserSelector(kernels);
  if (kernels.backend === "native") return nativeSelector(kernels, program);
  const source = kernels.backend === "js" ? { backend: kernels.backend, codeFor: () => kernels } : wasmSource(kernels);
  return (_, attempt) => attempt(source);
}

/** Compiles at once, so that what the browser refuses is neither tried again nor found out after arrays are copied. */
function browserSelector(kernels: WasmKernels | NativeKernels): Selector {
  const notNative = kernels.backend === "native" ? "a browser runs no native code" : undefined;
  const source = { ...wasmSource(kernels), notNative };
  try {
    if (!mayCompileWasm()) {
      throw new Refusal("WebAssembly is not allowed here; allow 'wasm-unsafe-eval', or build with --backend js");
    }
    source.codeFor({ plain: false, wide: false });
    return (_, attempt) => attempt(source);
  } catch (thrown) {
    return () => {
      throw thrown;
    };
  }
}

function wasmSource({ base64, base64Wide }: Omit<WasmKernels, "backend">): CodeSource {
  const compile = (bytes: Uint8Array<ArrayBuffer>): Code => ({
    backend: "wasm",
    module: new WebAssembly.Module(bytes),
  });
  let narrowCode: Code | undefined;
  let wideCode: Code | undefined;
  return {
    backend: "wasm",
    codeFor({ wide }) {
      if (!wide) return (narrowCode ??= compile(decode(base64)));
      if (!base64Wide) throw new Refusal("the module has no kernels for arrays past 4 GiB; build it again");
      return (wideCode ??= compile(required("node:zlib").inflateRawSync(decode(base64Wide))));
    },
  };
}

function decode(base64: string): Uint8Array<ArrayBuffer> {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return bytes;
}

function nativeSelector(kernels: NativeKernels, program: Program): Selector {
  const wasm = wasmSource(kernels);
  const libraries = new Libraries(kernels);
  let timeSoFar = 0;
  let mayCompile = false;
  /** Whether the last run took the plain kernels, as the next is likely to. */
  let wasPlain: boolean | undefined;

  function codeFor({ plain }: { readonly plain: boolean }): Code {
    const code = libraries.obtain((wasPlain = plain), mayCompile);
    if (code) return code;
    throw new NotNative("too little work so far to pay for compiling C");
  }

  /** Refuses, where it can tell, before arrays are copied for nothing. */
  function checkProspects(time: number): void {
    // The libraries would take this for a failure, and never try again.
    if (pendingBuiltins()) throw new NotNative(TOO_EARLY);
    if (!isForced() && MATH_CALLBACK * callbacksOf(kernels, program) > NATIVE_SAVING * time) {
      const names = kernels.calls.map((name) => (name === "remainder" ? "%" : `Math.${name}`));
      throw new NotNative(`wasm calls ${names.join(", ")} faster than C can`);
    }
    timeSoFar += time;
    mayCompile = isForced() || time >= LARGE_CALL || timeSoFar >= MANY_CALLS;
    if (mayCompile) return libraries.prepare();
    codeFor({ plain: wasPlain ?? libraries.obtain(true, false) !== undefined });
  }

  return (time, attempt) => {
    try {
      checkProspects(time);
      return attempt({ backend: "native", codeFor });
    } catch (thrown) {
      if (!(thrown instanceof NotNative)) throw thrown;
      return attempt({ ...wasm, notNative: thrown.reason });
    }
  };
}

/** Roughly how often a run calls back. A statement that costs less than a call of `Math` can hold only `%` or `**`. */
function callbacksOf({ calls }: NativeKernels, { plan, counts, values }: Program): number {
  if (calls.length === 0) return 0;
  const least = calls.includes("remainder") || calls.includes("pow") ? 0 : MATH_CALL;
  return plan.costs.reduce((sum, { kernel }, at) => sum + (kernel >= least ? Math.max(0, counts[at](values)) : 0), 0);
}
