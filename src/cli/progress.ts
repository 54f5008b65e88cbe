import { SingleBar } from "cli-progress";
import type { JobProgress } from "../runtime/dataset/driver.js";

const QUIET_MILLISECONDS = 1500;
const LOG_INTERVAL_MILLISECONDS = 5000;

export interface Progress<State = number> {
  update(state: State): void;
  stop(): void;
}

interface Display {
  show(label: string, fraction: number, detail: string): void;
  stop(): void;
}

/** Shows nothing for short work. Draws only when told to, since timers do not fire during a synchronous call. */
function startDisplay(): Display {
  const format = "{label} [{bar}] {detail}";
  const bar = process.stderr.isTTY ? new SingleBar({ format, clearOnComplete: true, linewrap: true }) : undefined;
  let next = performance.now() + QUIET_MILLISECONDS;
  let drawn = false;
  return {
    show(label, fraction, detail) {
      if (performance.now() < next) return;
      if (bar) {
        if (drawn) bar.update(fraction, { label, detail });
        else bar.start(1, fraction, { label, detail });
        drawn = true;
      } else {
        console.error(`${label}: ${detail}`);
        next = performance.now() + LOG_INTERVAL_MILLISECONDS;
      }
    },
    stop: () => bar?.stop(),
  };
}

export function startProgress(label: string): Progress {
  const start = performance.now();
  const { show, stop } = startDisplay();
  return {
    update(fraction) {
      if (fraction <= 0) return;
      const left = formatDuration(((performance.now() - start) * (1 - fraction)) / fraction);
      show(label, fraction, `${Math.floor(100 * fraction)}%, about ${left} left`);
    },
    stop,
  };
}

/** An engine knows only the job that is running, so there is no estimate of the time left. */
export function startJobProgress(): Progress<JobProgress> {
  const { show, stop } = startDisplay();
  return { update: ({ label, done, total }) => show(label, done / (total || 1), `${done} of ${total} tasks`), stop };
}

export async function withProgress<T>(label: string, work: (update: Progress["update"]) => T | Promise<T>): Promise<T> {
  const progress = startProgress(label);
  try {
    return await work(progress.update);
  } finally {
    progress.stop();
  }
}

export function formatDuration(milliseconds: number): string {
  if (milliseconds < 1000) return `${Math.ceil(milliseconds)} ms`;
  return milliseconds < 120_000 ? `${(milliseconds / 1000).toFixed(1)} s` : `${Math.round(milliseconds / 60_000)} min`;
}
