import { type Command, Option } from "commander";
import { addEngineOptions, addKernelOptions } from "./engine.js";
import type { PathsOptions } from "./paths/run.js";
import { parseDelimiter } from "./values.js";

export function addPathsCommand(program: Command): void {
  const paths = program
    .command("paths")
    .description("find the shortest distance between every pair of nodes of a graph")
    .argument("<graph>", "a Matrix Market, DIMACS, SNAP, CSV or TSV file, which may be gzipped")
    .requiredOption("--out <file.npy>", "the n by n float64 matrix; an edge list's node names go to FILE.labels.txt")
    .option("--undirected", "let every edge run both ways")
    .addOption(new Option("--unweighted", "count hops, ignoring weights").conflicts("weight"))
    .optionsGroup("For a file that does not make it plain:")
    .option("--source <column>", "where edges start, by name or by position from 1")
    .option("--target <column>", "where edges end")
    .option("--weight <column>", "what edges weigh")
    .option("--header", "the first row names the columns")
    .option("--no-header", "the first row is an edge")
    .option("--comments", "lines that start with # or % are comments")
    .option("--no-comments", "lines that start with # or % are rows")
    .option("--delimiter <character>", 'what separates fields, or "tab" or "space"', parseDelimiter)
    .addOption(new Option("--decimal <mark>", "the decimal mark").choices([".", ","]))
    .option("--encoding <name>", "the code page, such as windows-1251")
    .addHelpText("after", "\nExample:\n  tilewright paths roads.csv --out distances.npy --undirected")
    .action(async (graph: string, options: PathsOptions, command: Command) => {
      if (!/\.npy$/i.test(options.out)) command.error("error: --out names an NPY file, so it must end in .npy");
      const { runPaths } = await import("./paths/run.js");
      await runPaths(graph, options);
    });
  addKernelOptions(addEngineOptions(paths));
}
