// The shortest-path format of the 9th DIMACS Implementation Challenge.
import { FileError, type Place, quote } from "../system/errors.js";
import { checkWeight, type EdgeTarget, Graph, type GraphOptions, type MakeTarget } from "./graph.js";
import { type DecimalMark, NumberReader, parseCount, parseIndex } from "./numbers.js";
import { type TextFile, words } from "./text-file.js";

export function isDimacs(file: TextFile): boolean {
  const first = file.head.find(({ text }) => !/^\s*(c\b|$)/i.test(text));
  return /^\s*p\s+[a-z]+\s+\S+\s+\S/i.test(first?.text ?? "") || /\.(gr|dimacs)(\.gz)?$/i.test(file.path);
}

export function readDimacs(file: TextFile, options: GraphOptions & { decimal?: DecimalMark }): Promise<Graph> {
  return readDimacsInto(file, options, (nodes, place) => new Graph(nodes, place, options));
}

export async function readDimacsInto<Target extends EdgeTarget>(
  file: TextFile,
  options: { decimal?: DecimalMark },
  make: MakeTarget<Target>,
): Promise<Target> {
  const { path } = file;
  const numbers = new NumberReader(options.decimal, false);
  let problem: Problem<Target> | undefined;
  let lastLine = 0;
  await file.forEachLine(({ number, text }) => {
    const fields = words(text);
    const kind = fields[0].toLowerCase();
    const place = { path, line: (lastLine = number) };
    if (kind === "" || kind.startsWith("c")) return;
    if (!problem) {
      problem = parseProblem(fields, place, make);
      return;
    }
    const { graph, arcs, line } = problem;
    if (kind !== "a" || fields.length !== 4) {
      throw new FileError(
        place,
        `${quote(text)} is not an arc`,
        'write "a FROM TO WEIGHT", or start a comment with "c"',
      );
    }
    if (graph.edgeCount === arcs) {
      const reason = `line ${line} promises ${arcs} arcs, but there are more`;
      throw new FileError(place, reason, "correct the problem line, or remove the extra arcs");
    }
    const [from, to] = [fields[1], fields[2]].map((node) => parseIndex(node, "node", graph.nodeCount, place));
    const weight = numbers.read(fields[3], place);
    if (weight === undefined) throw new FileError(place, `${quote(fields[3])} is not a number`, "correct the weight");
    graph.addEdge(from, to, checkWeight(weight, place));
  });
  const end = { path, line: lastLine };
  if (!problem) throw new FileError(end, "the file has no problem line", 'add "p sp NODES ARCS" above the arcs');
  if (problem.graph.edgeCount < problem.arcs) {
    const reason = `the file ends after ${problem.graph.edgeCount} of the ${problem.arcs} arcs that line ${problem.line} promises`;
    throw new FileError(end, reason, "it may be cut short: fetch it again, or correct the problem line");
  }
  return problem.graph;
}

interface Problem<Target> {
  readonly graph: Target;
  readonly arcs: number;
  readonly line?: number;
}

function parseProblem<Target>(fields: readonly string[], place: Place, make: MakeTarget<Target>): Problem<Target> {
  if (fields.length !== 4 || `${fields[0]} ${fields[1]}`.toLowerCase() !== "p sp") {
    const reason = `expected a shortest-path problem line, but found ${quote(fields.join(" "))}`;
    throw new FileError(place, reason, 'put "p sp NODES ARCS" above the arcs');
  }
  const arcs = parseCount(fields[3], "ARCS", place);
  return { graph: make(parseCount(fields[2], "NODES", place), place), arcs, line: place.line };
}
