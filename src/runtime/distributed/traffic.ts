// What moves in each round, and where lineage is cut. Runs and predictions both follow this.
import { ELEMENT_BYTES, type Plan } from "../plan.js";
import { volume, type Span } from "../scope.js";
import type { Area } from "./footprints.js";
import { ORIGIN, type Piece, type Round } from "./rounds.js";
import { hull, intersect } from "./spans.js";
import type { Driver } from "./tunables.js";

/** Part of a piece, and the node that needs it. */
export interface Transfer {
  readonly piece: Piece;
  readonly span: Span;
  readonly to: number;
}

export interface Traffic {
  readonly fromOrigin: readonly Transfer[];
  readonly local: readonly Transfer[];
  readonly remote: readonly Transfer[];
  readonly outputs: readonly Piece[];
}

/** An engine plans and recovers slowly when lineage is much longer. */
const MOST_ROUNDS_UNCUT = 24;
/** Old pieces are freed only at a cut, so one is also made when a node has this many bytes of them. */
const MOST_STALE_BYTES = 2 ** 29;

export const bytesOf = (plan: Plan, { array }: Pick<Area, "array">, span: Span): number =>
  volume(span) * ELEMENT_BYTES[plan.arrays[array].element];

export function trafficOf(round: Round): Traffic {
  const traffic = { fromOrigin: [] as Transfer[], local: [] as Transfer[], remote: [] as Transfer[] };
  const outputs: Piece[] = [];
  for (const [to, { holdings }] of round) {
    for (const { span, parts, output } of holdings) {
      if (output?.wanted) outputs.push(output);
      for (const piece of parts) {
        const kind = piece.round === ORIGIN ? "fromOrigin" : piece.node === to ? "local" : "remote";
        traffic[kind].push({ piece, span: intersect(piece.span, span)!, to });
      }
    }
  }
  return { ...traffic, outputs };
}

/** What leaves the nodes. Through the driver, a piece goes once however many need it. */
export function messagesOf({ remote }: Traffic, driver: Driver): readonly Transfer[] {
  if (driver === "in-memory") return remote;
  const byPiece = new Map<Piece, Transfer>();
  for (const one of remote) byPiece.set(one.piece, { ...one, span: hull(byPiece.get(one.piece)?.span, one.span) });
  return [...byPiece.values()];
}

/** The rounds after which lineage is cut, each with the pieces that are still needed then. */
export function findCuts(plan: Plan, traffics: readonly Traffic[], nodes: number): Map<number, Piece[]> {
  const cuts = new Map<number, Piece[]>();
  let live: Piece[] = [];
  let [lastCut, staleBytes] = [-1, 0];
  traffics.slice(0, -1).forEach(({ outputs }, round) => {
    live = [...live, ...outputs];
    for (const piece of live) if (piece.lastUse <= round) staleBytes += bytesOf(plan, piece, piece.wanted!);
    live = live.filter(({ lastUse }) => lastUse > round);
    if (round - lastCut < MOST_ROUNDS_UNCUT && staleBytes < MOST_STALE_BYTES * nodes) return;
    cuts.set(round, live);
    [lastCut, staleBytes] = [round, 0];
  });
  return cuts;
}
