// Leads from a place in a comprehension's text back to the file, across escapes, line ends and `${...}`.
import { ts } from "ts-morph";
import type { Span } from "../../ir/diagnostic.js";

export interface Template {
  /** The text between the `${...}`, as the tag gets it. */
  readonly strings: readonly string[];
  /** `place` holds offsets into that text, in which each `${...}` counts as one character. */
  readonly spanAt: (place: Span) => Span;
}

/** One unit of a template's raw text. */
const UNIT = /\r\n|\\(?:\r\n|u\{[\da-f]+\}|u[\da-f]{4}|x[\da-f]{2}|[^])|[^]/gi;

function cookedLength(unit: string): number {
  if (/^\\[\r\n\u2028\u2029]/.test(unit)) return 0;
  return unit.startsWith("\\u{") && parseInt(unit.slice(3), 16) > 0xffff ? 2 : 1;
}

export function readTemplate(template: ts.TemplateLiteral): Template {
  const { text } = template.getSourceFile();
  const parts = ts.isTemplateExpression(template)
    ? [template.head, ...template.templateSpans.map(({ literal }) => literal)]
    : [template];
  const characters: Span[] = [];
  for (const [at, part] of parts.entries()) {
    const next = parts.at(at + 1);
    const [from, to] = [part.getStart() + 1, part.end - (next ? 2 : 1)];
    for (const { 0: unit, index } of text.slice(from, to).matchAll(UNIT)) {
      const span = { start: from + index, end: from + index + unit.length };
      characters.push(...Array<Span>(cookedLength(unit)).fill(span));
    }
    if (next) characters.push({ start: to, end: next.getStart() + 1 });
  }
  const closing = { start: template.end - 1, end: template.end };
  return {
    strings: parts.map((part) => part.text),
    spanAt: ({ start, end }) => ({
      start: (characters[start] ?? closing).start,
      end: (characters[Math.max(start, end - 1)] ?? closing).end,
    }),
  };
}
