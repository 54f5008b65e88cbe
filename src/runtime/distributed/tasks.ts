// What executors do in a round: pick stored pieces for other nodes, and run a node's share.
import type { Broadcast } from "../dataset/broadcast.js";
import { libraryTask } from "../dataset/library-tasks.js";
import type { DefinedLoop } from "../nest.js";
import { reasonOf, Refusal } from "../outcome.js";
import { ELEMENT_BYTES } from "../plan.js";
import { volume, type Span } from "../scope.js";
import type { Area } from "./footprints.js";
import { runTile, type NodeSettings, type Provenance } from "./node.js";
import { cellsIn, cut, extract, flip, newSlab, paste, storageOf, type Slab } from "./slabs.js";
import { intersect } from "./spans.js";
import type { TileTask } from "./stages.js";

/** A piece, or part of one, as a record. */
export interface Parcel extends Slab {
  readonly id: number;
  readonly array: number;
  readonly isPatch: boolean;
  /** Of all the tiles that led to it. */
  readonly ran: readonly Provenance[];
}

/** The ids that one node takes from each stored dataset. */
export type Picks = readonly (readonly number[])[];

export interface NodeOrder {
  /** The first inputs are stored datasets. The rest hold only what this node needs. */
  readonly picks: Picks;
  readonly holdings: readonly (Area & { readonly parts: readonly number[]; readonly startsFilled: boolean })[];
  readonly tasks: readonly TileTask[];
  readonly outputs: readonly { id: number; holding: number; span: Span; isPatch: boolean }[];
}

/** Engines pass on only the message of an error, so a refusal travels between these marks. */
export const REFUSED = ["<refused: ", "/refused>"] as const;

/** Part of what a thread says when a kernel sets its `fault` slot. */
const FAULT = "depends on the data is out of bounds";

/** Stops reading a dataset at the last piece that is wanted from it. */
function* picked(inputs: readonly Iterable<Parcel>[], picks: Picks): Iterable<Parcel> {
  for (const [at, ids] of picks.entries()) {
    const left = new Set(ids);
    if (left.size === 0) continue;
    for (const parcel of inputs[at]) {
      if (left.delete(parcel.id)) yield parcel;
      if (left.size === 0) break;
    }
  }
}

export interface Mail {
  readonly picks: Picks;
  readonly parts: ReadonlyMap<number, readonly { readonly to: number; readonly span: Span }[]>;
}

export const sendPieces = libraryTask(
  "sendPieces",
  function* (
    inputs: Iterable<Parcel>[],
    { mail }: { mail: readonly Mail[] },
    node: number,
  ): Iterable<[number, Parcel]> {
    for (const parcel of picked(inputs, mail[node].picks)) {
      for (const { to, span } of mail[node].parts.get(parcel.id)!) yield [to, { ...parcel, ...cut(parcel, span) }];
    }
  },
);

export const keepPieces = libraryTask(
  "keepPieces",
  (inputs: Iterable<Parcel>[], { picks }: { picks: readonly Picks[] }, node: number) => picked(inputs, picks[node]),
);

export const withoutKey = libraryTask("withoutKey", ([, parcel]: readonly [number, Parcel]) => parcel);

export const nothing = libraryTask("nothing", (): Parcel[] => []);

export function mergeProvenance(all: readonly Provenance[]): Provenance[] {
  return [...new Map(all.map((one) => [one.backend, one])).values()];
}

export interface RoundValues {
  readonly loop: DefinedLoop;
  readonly settings: NodeSettings;
  readonly orders: ReadonlyMap<number, NodeOrder>;
  readonly broadcast?: Broadcast<readonly Parcel[]>;
}

export const runShare = libraryTask(
  "runShare",
  function* (inputs: Iterable<Parcel>[], using: RoundValues, node: number): Iterable<Parcel> {
    const { loop, settings, orders, broadcast } = using;
    const order = orders.get(node);
    if (!order) return;
    const { picks, holdings, tasks, outputs } = order;
    const { arrays } = loop.plan;
    const held = arrays.map((): Slab[] => []);
    const awaited = new Map<number, Slab>();
    const slabs = holdings.map(({ array, span, parts, startsFilled }) => {
      const { element, fill } = arrays[array];
      const slab = newSlab(span, ELEMENT_BYTES[element]);
      if (startsFilled && fill !== undefined) cellsIn(slab, element).fill(fill);
      for (const id of parts) awaited.set(id, slab);
      held[array].push(slab);
      return slab;
    });

    let ran: Provenance[] = [];
    const patches: [Parcel, Slab][] = [];
    const stored = picked(inputs, picks);
    for (const parcels of [stored, ...inputs.slice(picks.length), broadcast?.value ?? []]) {
      for (const parcel of parcels) {
        const slab = awaited.get(parcel.id);
        if (!slab) continue;
        awaited.delete(parcel.id);
        ran = mergeProvenance([...ran, ...parcel.ran]);
        const shared = intersect(parcel.span, slab.span)!;
        const isExact = volume(shared) === volume(slab.span) && volume(shared) === volume(parcel.span);
        if (parcel.isPatch) patches.push([parcel, slab]);
        // A task owns what it reads from a store. Other cells may belong to a broadcast, or to the user.
        else if (isExact && parcels === stored) Object.assign(slab, { bytes: parcel.bytes });
        else paste(parcel, slab, shared);
      }
    }
    if (awaited.size > 0) throw new Error(`node ${node} did not get ${awaited.size} of the pieces that it needs`);
    for (const [patch, slab] of patches.splice(0)) flip(patch, slab, intersect(patch.span, slab.span)!);

    const before = outputs.map(({ holding, span, isPatch }) => {
      const cellBytes = ELEMENT_BYTES[arrays[holdings[holding].array].element];
      return isPatch ? extract(storageOf(slabs[holding]), span, cellBytes) : undefined;
    });
    try {
      for (const task of tasks) ran = mergeProvenance([...ran, runTile(loop, task, held, settings)]);
    } catch (thrown) {
      const reason = reasonOf(thrown);
      throw thrown instanceof Refusal || reason.includes(FAULT) ? new Error(REFUSED.join(reason)) : thrown;
    }
    for (const [at, { id, holding, span, isPatch }] of outputs.entries()) {
      const patch = before[at];
      if (patch) flip(slabs[holding], patch, span);
      yield { id, array: holdings[holding].array, isPatch, ran, ...(patch ?? cut(slabs[holding], span)) };
    }
  },
);
