// Fuses stages into rounds, and follows every block through them. In a round each node gathers the cells that it needs,
// runs its tiles and leaves pieces behind. A block's value is its base piece with all its patches flipped into it.
import { volume, type Span } from "../scope.js";
import type { Cutting } from "./cutting.js";
import type { Area } from "./footprints.js";
import type { Placer } from "./placement.js";
import { boxAt, hull, indicesIn, intersect } from "./spans.js";
import type { TileTask } from "./stages.js";

/** The round of a piece that comes from the nest's arguments. */
export const ORIGIN = -1;

export interface Piece extends Area {
  readonly id: number;
  readonly round: number;
  readonly node: number;
  /** A patch holds the bits that a node changed. Boxes of one stage may overlap, but no two change the same cell. */
  readonly isPatch: boolean;
  /** What later rounds read of it. A piece that nothing reads is never made. */
  wanted?: Span;
  firstUse: number;
  lastUse: number;
}

/** The part of one block that a node holds during a round. */
export interface Holding extends Area {
  readonly parts: readonly Piece[];
  readonly output?: Piece;
}

export interface Share {
  readonly holdings: Holding[];
  readonly tasks: TileTask[];
}

/** What each node that takes part does. */
export type Round = ReadonlyMap<number, Share>;

export interface Ends {
  /** Arrays whose first values come from the arguments. Others start filled. */
  readonly given: ReadonlySet<number>;
  /** Those among them that are laid out in a round of their own, since finding any cell means reading all. */
  readonly preloaded: ReadonlySet<number>;
  /** What the last round leaves, in whole blocks. */
  readonly results: readonly Area[];
}

interface Block extends Area {
  pieces: Piece[];
  /** What each node does to it in the round that is being formed. */
  readonly uses: Map<number, { needed: Span; written?: Span; claims?: boolean }>;
}

/** A block with this many pieces is made whole by its next writer, however little that writes. */
const MOST_PIECES = 8;

export function planRounds(stages: readonly TileTask[][], cutting: Cutting, place: Placer, ends: Ends): Round[] {
  const rounds: Round[] = [];
  const blocks = new Map<string, Block>();
  const touched = new Set<Block>();
  let shares = new Map<number, Share>();
  let ids = 0;

  const newPiece = ({ array, span }: Area, round: number, node: number, isPatch: boolean): Piece => {
    return { id: ids++, array, span, round, node, isPatch, firstUse: Infinity, lastUse: round };
  };

  function shareOf(node: number): Share {
    if (!shares.has(node)) shares.set(node, { holdings: [], tasks: [] });
    return shares.get(node)!;
  }

  function partsOf({ array, span }: Area): { block: Block; span: Span }[] {
    const { span: whole, blockLengths } = cutting.arrays[array]!;
    return indicesIn(span, blockLengths).map((index) => {
      const key = `${array} ${index.join()}`;
      let block = blocks.get(key);
      if (!block) {
        const area = { array, span: intersect(boxAt(index, blockLengths), whole)! };
        const pieces = ends.given.has(array) ? [newPiece(area, ORIGIN, -1, false)] : [];
        blocks.set(key, (block = { ...area, pieces, uses: new Map() }));
      }
      return { block, span: intersect(span, block.span)! };
    });
  }

  function use(block: Block, node: number, span: Span, writes: boolean, claims: boolean = false): void {
    const former = block.uses.get(node);
    const written = writes ? hull(former?.written, span) : former?.written;
    block.uses.set(node, { needed: hull(former?.needed, span), written, claims });
    touched.add(block);
  }

  function isWrittenElsewhere({ uses }: Block, node: number, span: Span): boolean {
    for (const [other, { written }] of uses) if (other !== node && written && intersect(written, span)) return true;
    return false;
  }

  /** The node that makes a block whole in this round, if one does. Any other that writes to it leaves a patch. */
  function keeperOf({ span, pieces, uses }: Block): number | undefined {
    let [keeper, most]: [number | undefined, number] = [undefined, 0];
    for (const [node, { written, claims }] of uses) {
      if (claims) return node;
      if (written && volume(written) > most) [keeper, most] = [node, volume(written)];
    }
    if (pieces.length === 0 || pieces.length >= MOST_PIECES || 2 * most >= volume(span)) return keeper;
    return uses.get(pieces[0].node)?.written ? pieces[0].node : undefined;
  }

  function endRound(): void {
    const round = rounds.length;
    for (const block of touched) {
      const keeper = keeperOf(block);
      const made: Piece[] = [];
      for (const [node, { needed, written }] of block.uses) {
        const span = node === keeper ? block.span : needed;
        const parts = block.pieces.filter((piece) => intersect(piece.span, span));
        for (const piece of parts) {
          piece.wanted = hull(piece.wanted, intersect(piece.span, span)!);
          [piece.firstUse, piece.lastUse] = [Math.min(piece.firstUse, round), round];
        }
        const isPatch = node !== keeper;
        const output = written && newPiece({ ...block, span: isPatch ? written : span }, round, node, isPatch);
        if (output) made[isPatch ? "push" : "unshift"](output);
        shareOf(node).holdings.push({ array: block.array, span, parts, output });
      }
      block.pieces = keeper === undefined ? [...block.pieces, ...made] : made;
      block.uses.clear();
    }
    touched.clear();
    rounds.push(shares);
    shares = new Map();
  }

  /** Has one node make each block of these areas whole. */
  function claim(areas: readonly Area[]): Map<Block, Span> {
    const parts = areas.flatMap(partsOf);
    // Patches go to their block in a round of their own, which moves less than taking the block to a patch.
    const isPatched = (block: Block): boolean =>
      [...block.uses].some(([node, { written }]) => written && node !== keeperOf(block));
    if (parts.some(({ block }) => isPatched(block))) endRound();
    for (const { block, span } of parts) {
      const writer = [...block.uses].find(([, { written }]) => written)?.[0];
      const holder = block.pieces.find(({ round }) => round !== ORIGIN)?.node;
      use(block, writer ?? holder ?? place([block]), span, true, true);
    }
    return new Map(parts.map(({ block, span }) => [block, span]));
  }

  if (ends.preloaded.size > 0) {
    claim([...ends.preloaded].map((array) => ({ array, span: cutting.arrays[array]!.span })));
    endRound();
  }
  for (const stage of stages) {
    const placed = stage.map((task) => ({
      task,
      node: place(task.writes),
      reads: task.reads.flatMap(partsOf),
      writes: task.writes.flatMap(partsOf),
    }));
    // Only whole stages are fused: a node that ran ahead alone would leave the others waiting.
    const mustWait = placed.some(({ node, reads, writes }) =>
      [...reads, ...writes].some(({ block, span }) => isWrittenElsewhere(block, node, span)),
    );
    if (mustWait) endRound();
    for (const { task, node, reads, writes } of placed) {
      shareOf(node).tasks.push(task);
      for (const { block, span } of reads) use(block, node, span, false);
      for (const { block, span } of writes) use(block, node, span, true);
    }
  }
  const results = claim(ends.results);
  endRound();
  for (const [{ pieces }, span] of results) pieces[0].wanted = span;
  return rounds;
}
