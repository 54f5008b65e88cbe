// The code that takes one tag's place: a call, and the functions that go at the end of the module.
import type { Edit } from "../codegen/module-edits.js";
import type { TagUse } from "../frontend/comprehensions/read-tags.js";
import type { PreparedQuery } from "./make-query.js";
import { mentions, type LocalNames } from "./naming.js";
import type { Translation } from "./query.js";

/** The comprehension as it was written, with each `${...}` named, and no character that could upset a terminal. */
export function quote({ template }: TagUse, { query }: PreparedQuery): string {
  const lines = template.strings
    .map((part, at) => (at === 0 ? part : `\${${query.hosts[at - 1].name}}${part}`))
    .join("")
    .replaceAll("\t", "  ")
    .replace(/(?!\n)[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu, (odd) => `\\u{${odd.codePointAt(0)!.toString(16)}}`)
    .split("\n")
    .filter((line) => line.trim() !== "");
  return lines.map((line, at) => (at === 0 ? "" : "  ") + line.trim()).join("\n");
}

/** The tag and the values stay where they are, so they are evaluated once, in the same order. */
export function callEdits(use: TagUse, name: string, isCast: boolean): Edit[] {
  const { span, tag, hosts } = use;
  const isWrapped = isCast || use.isConstructed;
  const open = isWrapped ? `${use.opensStatement ? ";" : ""}(` : "";
  const close = `)${isCast ? ` as ${use.result.inPlace}` : ""}${isWrapped ? ")" : ""}`;
  const gaps = [...hosts, undefined].map((next, at) => {
    const last = at > 0 ? hosts[at - 1] : undefined;
    const text = (last?.isSequence ? ")" : "") + (next ? `, ${next.isSequence ? "(" : ""}` : close);
    return { start: (last?.span ?? tag).end, end: next ? next.span.start : span.end, text };
  });
  return [{ start: span.start, end: span.start, text: `${open}${name}(` }, ...gaps];
}

export function printFunction(
  use: TagUse,
  prepared: PreparedQuery,
  translation: Translation,
  names: LocalNames,
  isCast: boolean,
): string {
  const { query, constants, guards } = prepared;
  const { name, builder } = query;
  const hosts = query.hosts.slice(0, use.hosts.length);
  // Such a promise has a `toArray` of its own.
  const isArrayPromise = translation.isAsync && ["vector", "matrix", "list"].includes(builder.kind);
  const exits = guards.map(({ fails, reason }) => {
    const given = [builder.tag, JSON.stringify(use.template.strings), `[${hosts.map((host) => host.name).join(", ")}]`];
    return `if (${fails}) {\nreturn ${names.runtime("interpreted", false)}(${given.join(", ")}, ${JSON.stringify({ name, reason })});\n}`;
  });
  const needed = constants.filter((constant) => mentions(translation.body, constant.name));
  const work = isArrayPromise
    ? `return ${names.runtime("promisedArray", false)}((async () => {\n${translation.body}\n})());`
    : translation.body;
  const body = [...exits, ...needed.map((constant) => `const ${constant.name} = ${constant.value};`), work].join("\n");
  const parameters = [{ name: builder.tag, type: use.tagType }, ...hosts].map(
    (one) => `${mentions(body, one.name) ? "" : "_"}${one.name}: ${one.type}`,
  );
  const isAsync = translation.isAsync && !isArrayPromise;
  const result = isCast ? (isAsync ? "Promise<unknown>" : "unknown") : use.result.atTop;
  // A line comment has no end but the line's. The mark keeps a line from reading as a directive, such as @ts-ignore.
  const comment = quote(use, prepared).replace(/^/gm, "// > ");
  return `${comment}\n${isAsync ? "async " : ""}function ${name}(${parameters.join(", ")}): ${result} {\n${body}\n}`;
}
