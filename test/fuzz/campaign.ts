// Checks the programs of a range of seeds, and shrinks those that fail.
import type { Backend } from "../../src/compile.js";
import type { Failure, Job, Result } from "./check.js";
import { Checker } from "./checker.js";
import { generateProgram } from "./generate.js";
import { trialsFor } from "./inputs.js";
import { printProgram } from "./print.js";
import { Random } from "./random.js";
import { shrink } from "./shrink.js";

export interface Campaign {
  readonly seed: number;
  readonly count: number;
  readonly jobs: number;
  /** The share of programs for each back end but wasm, which gets the rest. */
  readonly shares: Readonly<Record<string, number>>;
  /** The most compiles to spend on shrinking one failure. */
  readonly shrinkSteps: number;
  readonly distributed?: boolean;
}

export interface Finding extends Result {
  readonly seed: number;
  readonly family: string;
  /** For a failure: the shrunk program, and how to run it again. */
  readonly report?: string;
}

export const DEFAULT_SHARES = { js: 0.1 };

function backendFor(seed: number, shares: Campaign["shares"]): Backend {
  // Not the program's own stream, whose first number picks the family.
  let left = new Random(seed + 2 ** 30).fraction();
  return (Object.entries(shares).find(([, share]) => (left -= share) < 0)?.[0] ?? "wasm") as Backend;
}

async function reportFailure(checker: Checker, seed: number, job: Job, first: Failure, steps: number): Promise<string> {
  let failure = first;
  const { program } = await shrink(
    { program: job.program, trials: first.trial ? [first.trial] : job.trials },
    async (candidate) => {
      const found = (await checker.check({ ...job, ...candidate })).failure;
      if (found?.kind === first.kind) failure = found;
      return found?.kind === first.kind;
    },
    first.kind === "hang" ? 0 : steps,
  );
  return [
    `seed ${seed}, ${failure.kind}: ${failure.message}`,
    ...(failure.trial ? [`trial: ${JSON.stringify(failure.trial)}`] : []),
    `again: npm run fuzz -- --seed ${seed} --count 1 --backend ${job.backend}${job.distributed ? " --distributed" : ""}`,
    printProgram(program, "subject"),
  ].join("\n");
}

export async function runCampaign(
  campaign: Campaign,
  onFinding: (finding: Finding) => void = () => {},
): Promise<Finding[]> {
  const findings: Finding[] = [];
  let next = campaign.seed;
  async function work(checker: Checker): Promise<void> {
    while (next < campaign.seed + campaign.count) {
      const seed = next++;
      const program = generateProgram(seed);
      const job = {
        program,
        trials: trialsFor(program, seed),
        backend: backendFor(seed, campaign.shares),
        distributed: campaign.distributed,
      };
      const result = await checker.check(job);
      const report = result.failure && (await reportFailure(checker, seed, job, result.failure, campaign.shrinkSteps));
      const finding = { ...result, seed, family: program.family, report };
      findings.push(finding);
      onFinding(finding);
    }
  }
  const checkers = Array.from({ length: campaign.jobs }, () => new Checker());
  await Promise.all(checkers.map(work)).finally(() => checkers.forEach((checker) => checker.stop()));
  return findings;
}

export const isOptimised = ({ failure, unoptimised }: Finding): boolean => !failure && unoptimised === undefined;
