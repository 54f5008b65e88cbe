// What executors do to turn users' tiles into pieces, and pieces into tiles and rows.
import { libraryTask } from "../dataset/library-tasks.js";
import { hasOwnType } from "../guards.js";
import { ELEMENT_BYTES, type ArrayShape } from "../plan.js";
import { volume, type Span } from "../scope.js";
import type { Tile, TileMaker } from "./api.js";
import type { Provenance } from "./node.js";
import { cellsIn, cut, newSlab, paste, slabOf, type Slab } from "./slabs.js";
import { boxAt, describeSpan, indicesIn, intersect } from "./spans.js";
import type { Parcel } from "./tasks.js";

type Shape = Pick<ArrayShape, "name" | "element" | "rank">;

/** The pieces of one array that each node asks for. */
export interface Requests {
  readonly shape: Shape;
  readonly array: number;
  readonly wanted: readonly (readonly { readonly id: number; readonly span: Span }[])[];
}

/** Cells of another type are converted, as a store into the array would convert them. */
function checkedSlab({ name, element }: Shape, span: Span, cells: ArrayLike<number>): Slab {
  if (cells?.length !== volume(span)) {
    throw new RangeError(`the tile ${name}${describeSpan(span)} needs ${volume(span)} cells, not ${cells?.length}`);
  }
  if (hasOwnType(cells as Tile["cells"], element)) return slabOf(span, cells as Tile["cells"]);
  const slab = newSlab(span, ELEMENT_BYTES[element]);
  cellsIn(slab, element).set(cells);
  return slab;
}

export const makePieces = libraryTask(
  "makePieces",
  function* (node: number, using: { "(make)": TileMaker["make"]; "(requests)": Requests }): Iterable<Parcel> {
    const { "(make)": make, "(requests)": requests } = using;
    for (const { id, span } of requests.wanted[node]) {
      const slab = checkedSlab(requests.shape, span, make(span, using));
      yield { id, array: requests.array, isPatch: false, ran: [], ...slab };
    }
  },
);

export const splitTile = libraryTask("splitTile", function* (tile: Tile, { shape, wanted }: Requests): Iterable<
  [number, [number, Slab]]
> {
  const isCorner = (corner: unknown): boolean =>
    Array.isArray(corner) && corner.length === shape.rank && corner.every(Number.isInteger);
  if (!isCorner(tile?.first) || !isCorner(tile.last)) {
    throw new TypeError(`a tile of ${shape.name} must be { first, last, cells }, with ${shape.rank} integers a corner`);
  }
  const slab = checkedSlab(shape, { first: tile.first, last: tile.last }, tile.cells);
  for (const [node, pieces] of wanted.entries()) {
    for (const { id, span } of pieces) {
      const part = intersect(span, slab.span);
      if (part) yield [node, [id, cut(slab, part)]];
    }
  }
});

export const joinTiles = libraryTask(
  "joinTiles",
  function* (records: Iterable<readonly [number, [number, Slab]]>, requests: Requests, node: number): Iterable<Parcel> {
    const { shape, array, wanted } = requests;
    const blocks = new Map(
      wanted[node].map(({ id, span }) => [
        id,
        { slab: newSlab(span, ELEMENT_BYTES[shape.element]), parts: [] as Span[] },
      ]),
    );
    for (const [, [id, part]] of records) {
      const { slab, parts } = blocks.get(id)!;
      const twice = parts.find((span) => intersect(span, part.span));
      if (twice) throw new RangeError(`two tiles hold ${shape.name}${describeSpan(intersect(twice, part.span)!)}`);
      parts.push(part.span);
      paste(part, slab, part.span);
    }
    for (const [id, { slab, parts }] of blocks) {
      const missing = parts.reduce((left, span) => left - volume(span), volume(slab.span));
      if (missing > 0)
        throw new RangeError(`no tile holds ${missing} of the cells of ${shape.name}${describeSpan(slab.span)}`);
      yield { id, array, isPatch: false, ran: [], ...slab };
    }
  },
);

/** Scalars come first, and all that one node made has the same provenance, so little of a partition is read. */
export const summarise = libraryTask("summarise", function* (blocks: Iterable<Parcel>): Iterable<{
  ran: readonly Provenance[];
  scalar?: Parcel;
}> {
  for (const block of blocks) {
    if (block.span.first.length > 0) return yield { ran: block.ran };
    yield { ran: block.ran, scalar: block };
  }
});

export const toTiles = libraryTask("toTiles", (block: Parcel, { array, shape }: Omit<Requests, "wanted">): Tile[] =>
  block.array === array ? [{ ...block.span, cells: cellsIn(block, shape.element) }] : [],
);

/** An array cut along its first dimension. */
export interface Strips {
  readonly shape: Shape;
  readonly span: Span;
  readonly height: number;
}

function stripAt({ span, height }: Strips, strip: number): Span {
  const { first, last } = boxAt([strip], [height]);
  const [top, bottom] = [first[0] + span.first[0], Math.min(span.last[0], last[0] + span.first[0])];
  return { first: span.first.with(0, top), last: span.last.with(0, bottom) };
}

export const splitIntoStrips = libraryTask(
  "splitIntoStrips",
  function* ({ first, last, cells }: Tile, strips: Strips): Iterable<[number, Slab]> {
    const [slab, top] = [slabOf({ first, last }, cells), strips.span.first[0]];
    for (const [strip] of indicesIn({ first: [first[0] - top], last: [last[0] - top] }, [strips.height])) {
      yield [strip, cut(slab, intersect(slab.span, stripAt(strips, strip))!)];
    }
  },
);

export const joinStrip = libraryTask(
  "joinStrip",
  (parts: Iterable<readonly [number, Slab]>, strips: Strips, strip: number): Tile["cells"][] => {
    const slab = newSlab(stripAt(strips, strip), ELEMENT_BYTES[strips.shape.element]);
    for (const [, part] of parts) paste(part, slab, part.span);
    return [cellsIn(slab, strips.shape.element)];
  },
);
