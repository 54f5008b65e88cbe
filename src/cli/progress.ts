import { SingleBar } from "cli-progress";

const QUIET_MILLISECONDS = 1500;
const LOG_INTERVAL_MILLISECONDS = 5000;

export interface Progress {
  update(fraction: number): void;
  stop(): void;
}

/** Shows nothing for short work. Draws only when updated, since timers do not fire during a synchronous call. */
export function startProgress(label: string): Progress {
  const start = performance.now();
  const format = `${label} [{bar}] {percentage}%, {left} left`;
  const bar = process.stderr.isTTY ? new SingleBar({ format, clearOnComplete: true, linewrap: true }) : undefined;
  let nextLog = 0;
  let drawn = false;
  return {
    update(fraction) {
      const elapsed = performance.now() - start;
      if (elapsed < QUIET_MILLISECONDS || fraction <= 0) return;
      const left = `about ${formatDuration((elapsed * (1 - fraction)) / fraction)}`;
      if (bar) {
        if (drawn) bar.update(fraction, { left });
        else bar.start(1, fraction, { left });
        drawn = true;
      } else if (elapsed >= nextLog) {
        console.error(`${label}: ${Math.floor(100 * fraction)}%, ${left} left`);
        nextLog = elapsed + LOG_INTERVAL_MILLISECONDS;
      }
    },
    stop: () => bar?.stop(),
  };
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
