import { fork } from "node:child_process";
import { dirname, join, parse, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { type Backend, compile } from "../compile.js";
import { readSignatures } from "../frontend/signatures.js";
import { transpile } from "../frontend/transpile.js";
import type { Diagnostic } from "../ir/diagnostic.js";
import type { Job, Message } from "./child.js";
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
  /** The exports that reach a compiled nest. */
  readonly functions: readonly { readonly name: string; readonly verify: () => Promise<Verdict> }[];
}

/** Loading may mean transpiling imports, which is slow however short the timeout of a call. */
const LEAST_SECONDS_TO_LOAD = 30;

export async function prepareVerification(path: string, text: string, options: VerifyOptions): Promise<Verification> {
  // The folder is never made: its modules are served from memory.
  const outDir = join(dirname(resolve(path)), ".tilewright-verify");
  const { files, diagnostics, source, nests } = await compile(path, { outDir, backend: options.backend, text });
  if (files.length === 0) return { source, diagnostics, functions: [] };

  const urlOf = (file: string): string => pathToFileURL(file).href;
  const scripts = [{ path, text: source }, ...files].map((file) => [urlOf(file.path), transpile(file.text, file.path)]);
  const generated = files.find((file) => parse(file.path).name === parse(path).name) ?? files[0];
  const job = {
    modules: Object.fromEntries(scripts) as Job["modules"],
    sourceUrl: urlOf(path),
    generatedUrl: urlOf(generated.path),
    seed: options.seed,
  };
  const functions = readSignatures(path, source)
    .filter(({ spans }) =>
      nests.some(({ span }) => spans.some(({ start, end }) => start <= span.start && span.end <= end)),
    )
    .map((signature) => ({
      name: signature.name,
      verify: async (): Promise<Verdict> =>
        signature.obstacle
          ? { kind: "unverified", reason: signature.obstacle }
          : supervise({ ...job, signature }, options.timeout),
    }));
  return { source, diagnostics, functions };
}

function supervise(job: Job, timeout: number): Promise<Verdict> {
  const child = fork(new URL("./child.js", import.meta.url), {
    serialization: "advanced",
    stdio: ["ignore", "ignore", "ignore", "ipc"],
  });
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
