// Puts the calls into a module and the new functions after it, and remembers where each part came from.
import type { Edit } from "../codegen/module-edits.js";
import type { Appendix } from "../frontend/site.js";
import type { Span } from "../ir/diagnostic.js";
import { mentions, type ModuleNames } from "./naming.js";
import type { TileFunction } from "./query.js";

export interface Replacement {
  /** The tag and its template. */
  readonly span: Span;
  readonly edits: readonly Edit[];
  /** The function that the edits call. */
  readonly text: string;
  readonly tileFunctions: readonly TileFunction[];
}

export interface Spliced {
  readonly text: string;
  readonly appendix: Appendix;
  /** New code comes from its comprehension. */
  originOf(span: Span): Span;
  /** The replacement that wrote the start of a span, if it is new code. */
  ownerOf(span: Span): Replacement | undefined;
}

/** A stretch of the new text that is either copied from an offset of the source, or written by a replacement. */
type Piece = Span & { readonly from: number | Replacement };

/** `replacements` are in source order, an outer one before those inside it. */
export function splice(source: string, replacements: readonly Replacement[], names: ModuleNames): Spliced {
  const pieces: Piece[] = [];
  let text = "";
  const append = (part: string, from: Piece["from"]): Piece => {
    pieces.push({ start: text.length, end: (text += part).length, from });
    return pieces.at(-1)!;
  };

  const edits = replacements.flatMap((owner) => owner.edits.map((edit) => ({ ...edit, owner })));
  let copied = 0;
  for (const edit of edits.sort((a, b) => a.start - b.start || a.end - b.end)) {
    append(source.slice(copied, edit.start), copied);
    append(edit.text, edit.owner);
    copied = edit.end;
  }
  append(`${source.slice(copied)}\n`, copied);

  const start = text.length;
  const portable = replacements.flatMap((one) => {
    append(`\n${one.text}\n`, one);
    return one.tileFunctions.map((tile) => ({ name: tile.name, span: append(`\n${tile.text}\n`, one) }));
  });
  const code = pieces
    .flatMap((piece) => (typeof piece.from === "number" ? [] : text.slice(piece.start, piece.end)))
    .join("\n");
  const specifier = (name: string, local: string): string => (name === local ? name : `${name} as ${local}`);
  const isUsed = ([local]: readonly [string, unknown]): boolean => mentions(code, local);
  const runtimeImports = [...names.imports]
    .filter(isUsed)
    .map(([local, { name, isType }]) => `${isType ? "type " : ""}${specifier(name, local)}`)
    .sort();
  const typeImports = [...names.module.typeImports]
    .filter(isUsed)
    .map(([local, name]) => specifier(name, local))
    .sort();
  const importsStart = text.length;
  text += `import { ${runtimeImports.join(", ")} } from "tilewright/runtime/v1";\n`;
  text += `import type { ${typeImports.join(", ")} } from "tilewright";\n`;

  const pieceAt = (offset: number): Piece | undefined => pieces.find((piece) => offset < piece.end);
  const originAt = (offset: number): Span => {
    const { from, start } = pieceAt(offset) ?? pieces.at(-1)!;
    return typeof from === "number" ? { start: from + offset - start, end: from + offset - start + 1 } : from.span;
  };
  return {
    text,
    appendix: { start, importsStart, runtimeImports, typeImports, portable },
    originOf: ({ start, end }) => ({ start: originAt(start).start, end: originAt(Math.max(start, end - 1)).end }),
    ownerOf({ start }) {
      const from = pieceAt(start)?.from;
      return typeof from === "number" ? undefined : from;
    },
  };
}
