// Fills a template, and formats the result as the user's Prettier would.
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import Handlebars from "handlebars";
import * as prettier from "prettier";

export interface OutputFile {
  readonly path: string;
  readonly text: string;
}

export async function render(template: string, context: object, file: string): Promise<OutputFile> {
  const text = Handlebars.compile(readTemplate(template), { noEscape: true, strict: true })(context).trimStart();
  const config = await prettier.resolveConfig(path.resolve(file), { editorconfig: true });
  return { path: file, text: await prettier.format(text, { ...config, parser: "typescript" }) };
}

/** The templates are at the package's root, which is one folder further from the built code than from the source. */
function readTemplate(name: string): string {
  const places = ["../../", "../../../"].map((root) =>
    fileURLToPath(new URL(`${root}templates/${name}`, import.meta.url)),
  );
  return fs.readFileSync(places.find((place) => fs.existsSync(place)) ?? places[0], "utf8");
}
