// Commands are found through --help itself, so a new one cannot be missed.
import { beforeAll, expect, test } from "vitest";
import { tilewright } from "../cli/run.js";
import { BLOCKS } from "./pages.js";

const helps = new Map<string, string>();

function readHelp(command: string): void {
  const { status, stdout } = tilewright(".", `${command} --help`);
  expect(status).toBe(0);
  helps.set(command, stdout);
  const listed = /^Commands:\n([^]*?)\n\n/m.exec(stdout)?.[1] ?? "";
  for (const [, name] of listed.matchAll(/^ {2}(\w+)/gm)) if (name !== "help") readHelp(`${command} ${name}`.trim());
}

/** The command and the options, in each call of `tilewright` in `text`, that no --help lists. */
function unknownWords(text: string): string[] {
  return [...text.replaceAll("&&", "\n").matchAll(/^[ $]*(?:\w+=\S+ )*(?:npx )?tilewright ([^#\n]*)/gm)].flatMap(
    ([, line]) => {
      const words = line.trim().split(/ +/);
      const help = helps.get(words.slice(0, 2).join(" ")) ?? helps.get(words[0].startsWith("-") ? "" : words[0]);
      if (help === undefined) return [words[0]];
      const options = help.split(/^Examples?:/m)[0].split(/[\s,]+/);
      return words.filter((word) => word.startsWith("--") && !options.includes(word));
    },
  );
}

beforeAll(() => readHelp(""));

test("every command's --help has an example that uses its own options", () => {
  expect([...helps.keys()]).toEqual(expect.arrayContaining(["", "build", "doctor", "spark setup"]));
  for (const [command, help] of helps) {
    const examples = help.split(/^Examples?:/m)[1];
    expect(examples, `${command} --help`).toContain(`\n  tilewright ${command}`);
    expect(unknownWords(examples), `${command} --help`).toEqual([]);
  }
});

test("the manual's command lines use commands and options that exist", () => {
  expect(unknownWords("npx tilewright pca a.csv --rnak 2\n$ tilewright biuld")).toEqual(["--rnak", "biuld"]);
  for (const { place, language, code } of BLOCKS) {
    if (language === "sh" || language === "console") expect(unknownWords(code), place).toEqual([]);
  }
});

test("the README's pca prints what it shows", () => {
  const { code } = BLOCKS.find(({ page, language }) => page === "README.md" && language === "console")!;
  const [line, ...output] = code.split("\n");
  expect(tilewright(".", line.replace("$ npx tilewright", ""))).toMatchObject({
    status: 0,
    stdout: `${output.join("\n")}\n`,
  });
});
