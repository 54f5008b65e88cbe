// The two ends of a process in which users' code runs.
import { type ChildProcess, fork } from "node:child_process";

/** What users' code prints there is dropped. */
export function forkQuietly(script: URL): ChildProcess {
  return fork(script, { execArgv: [], serialization: "advanced", stdio: ["ignore", "ignore", "ignore", "ipc"] });
}

/** Resolves once the message has left, so that it arrives even if the code that follows never yields. */
export const sendToParent = <Message extends object>(message: Message): Promise<void> =>
  new Promise((sent) => process.send?.(message, () => sent()));
