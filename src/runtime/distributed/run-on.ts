// A nest on an engine, with arguments and results on the driver.
import { checkAliasing } from "../aliasing.js";
import type { Scalars } from "../execute.js";
import { checkOperands, type Operand } from "../guards.js";
import type { DefinedLoop } from "../nest.js";
import { reasonOf, Refusal, report } from "../outcome.js";
import { Parameters, type Arguments } from "../parameters.js";
import type { Plan } from "../plan.js";
import { compileProgram } from "../program.js";
import type { Cluster, ClusterOptions } from "./api.js";
import { drive, optionsOf, reportRun, settingOf, type ClusterRun } from "./drive.js";
import { DriverArray, driverOrigin } from "./driver-arrays.js";
import type { Provenance } from "./node.js";
import { scheduleRun } from "./schedule.js";
import { cellsIn } from "./slabs.js";
import { mergeProvenance, type Parcel } from "./tasks.js";

interface Prepared extends ClusterRun {
  readonly operands: readonly Operand[];
  readonly inputs: readonly (DriverArray | undefined)[];
}

export async function runOn(loop: DefinedLoop, cluster: Cluster, values: Arguments): Promise<Scalars | undefined> {
  const options = optionsOf(cluster);
  try {
    return await runPrepared(prepare(loop, options, values));
  } catch (thrown) {
    if (!(thrown instanceof Refusal)) throw thrown;
    report({ nest: loop.plan.name, backend: loop.kernels.backend, optimised: false, reason: thrown.reason });
    return undefined;
  }
}

/** As in a run on this machine, whatever goes wrong while the arguments are read is for the source loop to meet. */
function prepare(loop: DefinedLoop, options: ClusterOptions, values: Arguments): Prepared {
  try {
    // Runs may overlap, so each has values of its own.
    const program = compileProgram(loop.plan);
    const unfit =
      new Parameters(program).bind(values) ?? program.guards.find(({ holds }) => !holds(program.values))?.otherwise;
    if (unfit !== undefined) throw new Refusal(unfit);
    const operands = checkOperands(program, values);
    checkAliasing(operands);
    const inputs = operands.map((operand) =>
      operand.plan.origin === "argument" && operand.used ? new DriverArray(operand, operand.used).copyIn() : undefined,
    );
    const schedule = scheduleRun(program, options, { ...settingOf(options), arrays: "driver" });
    return { loop, program, options, schedule, operands, inputs };
  } catch (thrown) {
    throw new Refusal(reasonOf(thrown));
  }
}

async function runPrepared(run: Prepared): Promise<Scalars> {
  const { loop, options, schedule, operands, inputs } = run;
  // Apart from the inputs, which a task that is run again would read.
  const results = new Map(
    schedule.ends.results.map(({ array, span }) => [array, new DriverArray(operands[array], span)]),
  );
  const scalars: Parcel[] = [];
  let ran: Provenance[] = [];
  await drive(run, driverOrigin(options.engine, schedule.prediction.nodes, inputs), async (blocks) => {
    for await (const block of blocks) {
      if (block.span.first.length === 0) scalars.push(block);
      else results.get(block.array)!.write(block);
      ran = mergeProvenance([...ran, ...block.ran]);
    }
  });
  for (const result of results.values()) result.copyOut();
  reportRun(run, ran);
  return scalarsOf(loop.plan, scalars);
}

export function scalarsOf({ arrays }: Plan, parcels: readonly Parcel[]): Scalars {
  return Object.fromEntries(
    arrays.flatMap(({ name, element, returned }, index) => {
      const parcel = parcels.find(({ array }) => array === index);
      return returned ? [[name, parcel && cellsIn(parcel, element)[0]]] : [];
    }),
  );
}
