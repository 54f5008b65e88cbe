// A job's stages as text, in an order in which they can run.
import type { PlanNode, Stage } from "./driver.js";
import type { Job } from "./stages.js";

export function explainJob({ result, labels }: Job): string {
  const numbers = new Map<string, number>();
  const lines: string[] = [];

  function describe(node: PlanNode): string {
    if (node.kind === "shuffle") return `shuffle of stage ${numberOf(node.from)} (${labels.get(node.id)})`;
    if (node.kind === "stage") return `cached stage ${numberOf(node)}`;
    return node.kind === "source" ? labels.get(node.id)! : "checkpoint";
  }

  function numberOf(stage: Stage): number {
    if (!numbers.has(stage.id)) {
      const inputs = stage.inputs.map(({ from }) => `  reads ${describe(from)}`);
      numbers.set(stage.id, numbers.size + 1);
      const tasks = `${stage.partitions} ${stage.partitions === 1 ? "task" : "tasks"}`;
      lines.push(`stage ${numbers.size}, ${tasks}${stage.cached ? ", cached" : ""}: ${stage.label}`, ...inputs);
    }
    return numbers.get(stage.id)!;
  }

  numberOf(result);
  return lines.join("\n");
}
