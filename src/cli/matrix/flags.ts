// The options that the commands on matrices share.
import { type Command, InvalidArgumentError, Option } from "commander";
import { FORMATS, type ReadOptions, TABLE_FLAGS } from "../../io/matrix/options.js";
import { addEngineOptions, type EngineOptions } from "../engine.js";
import { parseDelimiter, wholeNumber } from "../values.js";

const OUT_FORMATS = ["csv", "tsv", "npy", "npz", "mtx"] as const;

export type InputOptions = ReadOptions & EngineOptions;

export interface FactorOptions extends InputOptions {
  readonly rank: number;
  readonly seed?: number;
  readonly oversampling?: number;
  readonly powerIterations?: number;
  /** Only for `pca`. */
  readonly scale?: boolean;
  readonly json?: boolean;
  readonly out?: string;
  readonly outFormat: (typeof OUT_FORMATS)[number];
  readonly report?: string;
}

export interface SelectionOptions extends FactorOptions {
  readonly columns?: number;
  readonly rows?: number;
  readonly method?: "sample" | "top";
}

export const INPUT_HELP = "a CSV, TSV, NPY, NPZ, Matrix Market or graph file, which may be gzipped";
export const OUTPUT_HELP = "a .npy, .npz, .mtx, .csv or .tsv file; add .gz to compress it";

function parseFinite(text: string): number {
  if (text.trim() !== "" && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError("Give a number, such as 0.");
}

const PARSERS: Record<string, (text: string, former: never) => unknown> = {
  skipRows: wholeNumber(0),
  delimiter: parseDelimiter,
  missing: parseFinite,
  dropColumns: (text, former: string[] = []) => [...former, ...text.split(",")],
  indexBase: wholeNumber(0, 1),
};

export function addInputOptions(command: Command): Command {
  command
    .option("--transpose", "swap the rows and columns of the input")
    .optionsGroup("For a file that does not make it plain:")
    .addOption(new Option("--format <name>", "by default, what the content shows").choices(FORMATS));
  for (const [flags, help] of TABLE_FLAGS) {
    const option = new Option(flags, help);
    const parser = PARSERS[option.attributeName()];
    command.addOption(parser ? option.argParser((text, former) => parser(text, former as never)) : option);
  }
  command
    .addOption(new Option("--decimal <mark>", "the decimal mark").choices([".", ","]))
    .option("--encoding <name>", "the code page, such as windows-1251")
    .option("--array <name>", "which array of an .npz archive to read")
    .option("--source <column>", "where the edges of a graph start, by name or by position from 1")
    .option("--target <column>", "where they end")
    .option("--weight <column>", "what they weigh")
    .option("--undirected", "let every edge of a graph run both ways")
    .option("--unweighted", "let every edge of a graph weigh 1");
  return addEngineOptions(command);
}

/** `own` are the options that only this command has. */
export function factorCommand(program: Command, name: string, ...own: Option[]): Command {
  const command = program
    .command(name)
    .argument("<file>", INPUT_HELP)
    .requiredOption("-k, --rank <k>", "how many components to find", wholeNumber(1));
  for (const option of own) command.addOption(option);
  command
    .option("--seed <s>", "chooses the random numbers; one seed gives one result", wholeNumber(0, 2 ** 32 - 1))
    .option("--oversampling <p>", "extra components to carry, for accuracy", wholeNumber(0))
    .option("--power-iterations <q>", "extra passes over the matrix, for accuracy", wholeNumber(0))
    .option("--json", "print one JSON object in place of the table")
    .option("--out <dir>", "save the factors in this folder")
    .addOption(new Option("--out-format <name>", "the format of the factors").choices(OUT_FORMATS).default("csv"))
    .option("--report <file.html>", "write a page with the spectrum, the scores and the leverage of the columns")
    .hook("preAction", () => {
      const { out, report } = command.opts<FactorOptions>();
      if (report !== undefined && !/\.html?$/i.test(report))
        command.error("error: --report names a page, so it must end in .html");
      if (out === "") command.error("error: --out needs the name of a folder");
      if (!out && command.getOptionValueSource("outFormat") === "cli") command.error("error: --out-format needs --out");
    });
  return addInputOptions(command);
}

export const selectionOptions = (): Option[] => [
  new Option("--columns <c>", "how many columns to choose; by default, twice the rank").argParser(wholeNumber(1)),
  new Option("--method <name>", "draw by leverage score (the default), or take the top scores").choices([
    "sample",
    "top",
  ]),
];
