// The threads engine's memory limit, under a shuffle ten times as large.
import { MIB } from "../harness/machine.js";
import { measure, nodeSubject, ONCE } from "../harness/measure.js";
import type { Result, Suite } from "../harness/suite.js";
import type { ShuffleJob, ShuffleReport } from "../subjects/shuffle.js";

const TIMES_THE_LIMIT = 10;

export const shuffle: Suite = ({ quick }) => {
  const memoryLimit = (quick ? 16 : 128) * MIB;

  async function watch(records: ShuffleJob["records"]): Promise<Result> {
    const job: ShuffleJob = { records, memoryLimit, bytes: TIMES_THE_LIMIT * memoryLimit };
    const report = await measure<ShuffleReport>(nodeSubject("shuffle", job), ONCE);
    if (report.shuffledBytes < job.bytes) throw new Error(`only ${report.shuffledBytes} bytes were shuffled`);
    const figures = {
      records: report.records,
      "shuffled MiB": report.shuffledBytes / MIB,
      "spilled MiB": report.spilledBytes / MIB,
      seconds: report.shuffleSeconds,
      "Node's own MiB": report.own / MIB,
      "peak MiB": report.peak / MIB,
    };
    return { figures, value: (report.peak - report.own) / memoryLimit, limit: 2 };
  }

  return [
    {
      title: `peak memory of groupByKey with a limit of ${memoryLimit / MIB} MiB`,
      note: "Node's own is the resident memory of the same process once its workers have run a tiny job.",
      heading: "limits beyond its own",
      unit: "",
      trials: (["tiles", "small records"] as const).map((name) => ({ name, measure: () => watch(name) })),
    },
  ];
};
