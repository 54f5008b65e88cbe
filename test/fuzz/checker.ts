import { fork, type ChildProcess } from "node:child_process";
import { fileURLToPath } from "node:url";
import type { Job, Result } from "./check.js";

/** Libraries of random programs do not belong in the user's own cache. */
const CACHE = fileURLToPath(new URL("../../.cache/fuzz", import.meta.url));

/** Far longer than isl's budget lets any compile take. */
const PATIENCE_MILLISECONDS = 90_000;

/** Checks one case at a time in a process of its own, which it replaces after a crash or a hang. */
export class Checker {
  private child: ChildProcess | undefined;

  check(job: Job): Promise<Result> {
    const child = (this.child ??= fork(new URL("check.ts", import.meta.url), {
      execArgv: ["--import", "tsx"],
      serialization: "advanced",
      env: { ...process.env, TILEWRIGHT_CACHE: CACHE },
    }));
    return new Promise((resolve) => {
      const settle = (result: Result): void => {
        clearTimeout(timer);
        child.off("message", settle).off("exit", onExit);
        resolve(result);
      };
      const abandon = (kind: "crash" | "hang", message: string): void => {
        this.stop();
        settle({ failure: { kind, message } });
      };
      const onExit = (code: number | null, signal: string | null): void =>
        abandon("crash", `the process ended with ${signal ?? code}`);
      const timer = setTimeout(
        () => abandon("hang", `no answer in ${PATIENCE_MILLISECONDS / 1000} s`),
        PATIENCE_MILLISECONDS,
      );
      child.on("message", settle).on("exit", onExit).send(job);
    });
  }

  stop(): void {
    this.child?.kill("SIGKILL");
    this.child = undefined;
  }
}
