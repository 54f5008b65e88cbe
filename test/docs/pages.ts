// The manual, as Prettier's Markdown parser reads it.
import { readdirSync, readFileSync } from "node:fs";
import { parsers } from "prettier/plugins/markdown";

interface Node {
  readonly type: string;
  readonly value?: string;
  readonly lang?: string;
  readonly url?: string;
  readonly children?: Node[];
  readonly position: { readonly start: { readonly line: number } };
}

const flatten = (node: Node): Node[] => [node, ...(node.children ?? []).flatMap(flatten)];

async function readPage(path: string) {
  const nodes = flatten(await parsers.markdown.parse(readFileSync(path, "utf8"), {} as never));
  const ofType = (...types: string[]) => nodes.filter(({ type }) => types.includes(type));
  return {
    path,
    links: ofType("link", "image", "definition").map(({ url }) => url!),
    anchors: ofType("heading").map(anchorOf),
    codeSpans: ofType("inlineCode").map(({ value }) => value!),
    blocks: ofType("code").map((node) => {
      const next = nodes[nodes.indexOf(node) + 1];
      const output = next?.lang === "text" ? next.value : undefined;
      return {
        page: path,
        place: `${path}:${node.position.start.line}`,
        language: node.lang,
        code: node.value!,
        output,
      };
    }),
  };
}

/** GitHub's rule. */
function anchorOf(heading: Node): string {
  const text = flatten(heading).map(({ value }) => value ?? "");
  return text
    .join("")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}_ -]/gu, "")
    .replaceAll(" ", "-");
}

const docs = readdirSync("docs").filter((name) => name.endsWith(".md"));
export const PAGES = await Promise.all(
  ["README.md", "CONTRIBUTING.md", ...docs.map((name) => `docs/${name}`)].map(readPage),
);
export const BLOCKS = PAGES.flatMap(({ blocks }) => blocks);
