// A job's stages as text, in an order in which they can run.
import type { PlanNode, Stage } from "./driver.js";
import type { Job } from "./stages.js";

export function explainJob({ result, labels }: Job): string {
  const numbers = new Map<string, number>();
  const lines: string[] = [];

  function describe(node: PlanNode): string {
    if (node.kind === "shuffle") return `shuffle of stage ${numbers.get(node.from.id)} (${labels.get(node.id)})`;
    if (node.kind === "stage") return `cached stage ${numbers.get(node.id)}`;
    return node.kind === "source" ? labels.get(node.id)! : "checkpoint";
  }

  // A lineage may be too deep for recursion.
  for (const stack = [result]; stack.length > 0;) {
    const stage = stack.at(-1)!;
    const earlier = stage.inputs.flatMap(({ from }) => stagesOf(from)).find(({ id }) => !numbers.has(id));
    if (earlier) {
      stack.push(earlier);
      continue;
    }
    stack.pop();
    numbers.set(stage.id, numbers.size + 1);
    const tasks = `${stage.partitions} ${stage.partitions === 1 ? "task" : "tasks"}`;
    lines.push(`stage ${numbers.size}, ${tasks}${stage.cached ? ", cached" : ""}: ${stage.label}`);
    for (const { from } of stage.inputs) lines.push(`  reads ${describe(from)}`);
  }
  return lines.join("\n");
}

function stagesOf(node: PlanNode): Stage[] {
  return node.kind === "shuffle" ? [node.from] : node.kind === "stage" ? [node] : [];
}
