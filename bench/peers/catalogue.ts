// What people would use in place of Tilewright, and how to time each.
import { appendFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { measure, nodeSubject, type Measured, type Rounds } from "../harness/measure.js";
import { cachePath, ROOT } from "../harness/paths.js";
import { SAMPLE_STRIDE, type Answer } from "../harness/subject.js";
import { Unavailable } from "../harness/suite.js";
import { buildLibrary, pythonWith } from "../harness/tools.js";
import { flatInput, WORKLOADS, type Case } from "../workloads.js";

type PeerReport = Answer & { readonly detail?: string };

export interface Peer {
  readonly label: string;
  readonly name: Case;
  readonly usesThreads: boolean;
  /** Relative, for a peer that reorders sums or contracts them. Any other must give the same bits. */
  readonly tolerance?: number;
  /** The largest size at which it ends in reasonable time. */
  readonly largest?: number;
  readonly floor?: number;
  readonly goal?: number;
  readonly time: (name: Case, n: number, threads: number) => Promise<Measured<PeerReport>>;
}

export function threadVariables(threads: number): NodeJS.ProcessEnv {
  return Object.fromEntries(
    ["OMP", "OPENBLAS", "MKL", "NUMBA"].map((prefix) => [`${prefix}_NUM_THREADS`, `${threads}`]),
  );
}

/** Times a script of this folder, which reads the case's input from a file. */
export async function timePython(
  { file, script, env }: { file: string; script: string; env: NodeJS.ProcessEnv },
  job: { name: string; n: number } & Record<string, unknown>,
  rounds?: Rounds,
  matrices: readonly (Float64Array | Int32Array)[] = flatInput(job.name as Case, job.n),
): Promise<Measured<PeerReport>> {
  const input = cachePath(`input-${process.pid}.f64`);
  try {
    writeFileSync(input, "");
    for (const matrix of matrices) appendFileSync(input, new Uint8Array(matrix.buffer));
    const args = [join(ROOT, "bench", "peers", script), JSON.stringify({ ...job, input, sampleStride: SAMPLE_STRIDE })];
    return await measure<PeerReport>({ file, args, env }, rounds);
  } finally {
    rmSync(input, { force: true });
  }
}

function python(library: string, parallel = false): Peer["time"] {
  return async (name, n, threads) => {
    const otherArguments = WORKLOADS[name].otherArguments?.(n) ?? [];
    const command = { file: pythonWith(library), script: "peers.py", env: threadVariables(threads) };
    return timePython(command, { library, parallel, name, n, otherArguments });
  };
}

function gcc(...flags: string[]): Peer["time"] {
  return async (name, n, threads) => {
    const command = nodeSubject("gcc", { library: buildLibrary("loops", ...flags), name, n });
    const detail = ["gcc -O3 -march=native", ...flags].join(" ");
    return { ...(await measure<Answer>({ ...command, env: threadVariables(threads) })), detail };
  };
}

const mlMatrix: Peer["time"] = async (_, n) => {
  await import("ml-matrix").catch(() => Promise.reject(new Unavailable("ml-matrix is not installed")));
  return measure<PeerReport>(nodeSubject("ml-matrix", { n }));
};

const compilers = (["elimination", "jacobi"] as const).flatMap((name) =>
  [
    { label: "gcc", usesThreads: false, time: gcc() },
    { label: "gcc with OpenMP", usesThreads: true, time: gcc("-fopenmp") },
    { label: "Numba", usesThreads: false, time: python("numba") },
    { label: "Numba with prange", usesThreads: true, time: python("numba", true) },
  ].map((peer): Peer => ({ ...peer, name, floor: 1, goal: 2 })),
);

export const PEERS: readonly Peer[] = [
  { label: "SciPy", name: "floyd-warshall", usesThreads: false, floor: 12, goal: 20, time: python("scipy") },
  {
    label: "NumPy",
    name: "matrix-product",
    usesThreads: true,
    tolerance: 1e-12,
    floor: 0.8,
    goal: 1,
    time: python("numpy"),
  },
  { label: "ml-matrix", name: "matrix-product", usesThreads: false, largest: 1000, time: mlMatrix },
  ...compilers,
];
