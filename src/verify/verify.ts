import type { Backend } from "../compile.js";
import type { Diagnostic } from "../ir/diagnostic.js";
import type { Job, Message } from "./child.js";
import { forkQuietly } from "./channel.js";
import { compileExports } from "./exports.js";
import type { Verdict } from "./trials.js";

export interface VerifyOptions {
  readonly backend: Backend;
  readonly seed: number;
  /** The seconds that one call may take. */
  readonly timeout: number;
}

export interface Verification {
  readonly source: string;
  readonly diagnostics: readonly Diagnostic[];
  /** The exports that reach a compiled nest or comprehension. */
  readonly functions: readonly { readonly name: string; readonly verify: () => Promise<Verdict> }[];
}

/** Loading may mean transpiling imports, which is slow however short the timeout of a call. */
const LEAST_SECONDS_TO_LOAD = 30;

export async function prepareVerification(path: string, text: string, options: VerifyOptions): Promise<Verification> {
  const { source, diagnostics, exports } = await compileExports(path, text, options.backend);
  const functions = exports.map((each) => ({
    name: each.signature.name,
    verify: async (): Promise<Verdict> =>
      each.signature.obstacle
        ? { kind: "unverified", reason: each.signature.obstacle }
        : supervise({ ...each, seed: options.seed }, options.timeout),
  }));
  return { source, diagnostics, functions };
}

function supervise(job: Job, timeout: number): Promise<Verdict> {
  const child = forkQuietly(new URL("./child.js", import.meta.url));
  return new Promise((settle) => {
    let step = "";
    let timer: NodeJS.Timeout | undefined;
    const finish = (verdict: Verdict): void => {
      clearTimeout(timer);
      child.removeAllListeners("message").kill("SIGKILL");
      settle(verdict);
    };
    const giveUp = (what: string): void => finish({ kind: "unverified", reason: `${step} ${what}` });
    const watch = (starting: string): void => {
      step = starting;
      const seconds = starting.startsWith("loading") ? Math.max(timeout, LEAST_SECONDS_TO_LOAD) : timeout;
      clearTimeout(timer);
      timer = setTimeout(() => giveUp(`did not end in ${seconds} s; --timeout allows more`), seconds * 1000);
    };
    child.on("message", (message: Message) =>
      "verdict" in message ? finish(message.verdict) : watch(message.starting),
    );
    child.on("error", (error) => giveUp(`failed: ${error.message}`));
    child.on("close", (code, signal) => giveUp(`ended the process (${signal ?? `exit code ${code}`})`));
    watch("loading the runtime");
    child.send(job);
  });
}
