// A worker's own console waits on its event loop, which a task blocks, and what is still waiting at exit is lost.
import type { Writable } from "node:stream";
import { required } from "../../host.js";

function directStream(descriptor: number): Writable {
  return new (process.getBuiltinModule("node:stream").Writable)({
    write(bytes: Buffer, _encoding, done): void {
      for (let at = 0; at < bytes.length;) {
        try {
          at += required("node:fs").writeSync(descriptor, bytes, at);
        } catch (error) {
          // As with any console, output that nobody reads is no reason to fail.
          if ((error as NodeJS.ErrnoException).code !== "EAGAIN") break;
        }
      }
      done();
    },
  });
}

/** Writes to the process's output at once. */
export function directConsole(): Console {
  return new console.Console(directStream(1), directStream(2));
}
