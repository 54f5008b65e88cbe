import type { Span } from "../ir/diagnostic.js";

/** Replaces a span of the source. An empty span is an insertion after the character before it. */
export interface Edit extends Span {
  readonly text: string;
}

/** The text of `span` with the edits inside it made. An edit that lies inside another is left out. */
export function applyEdits(source: string, span: Span, edits: readonly Edit[]): string {
  const isInsertion = ({ start, end }: Edit): boolean => start === end;
  const inside = edits
    .filter((edit) => edit.start >= span.start + Number(isInsertion(edit)) && edit.end <= span.end)
    .sort((a, b) => a.start - b.start || a.end - b.end);
  let text = "";
  let copied = span.start;
  let replacedTo = -1;
  for (const edit of inside) {
    if (edit.end <= replacedTo) continue;
    text += source.slice(copied, edit.start) + edit.text;
    copied = edit.end;
    if (!isInsertion(edit)) replacedTo = edit.end;
  }
  return text + source.slice(copied, span.end);
}
