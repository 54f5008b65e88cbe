// The driver's own copy of the arguments. Tasks are fed from it, perhaps twice, and results gather in it until all are in.
import type { Arena } from "../arena.js";
import { copyIn, copyOut } from "../copy.js";
import type { Engine } from "../dataset/engine.js";
import type { Operand } from "../guards.js";
import type { Placement } from "../layout.js";
import { ELEMENT_BYTES } from "../plan.js";
import { volume, type Span } from "../scope.js";
import { byNode, type Origin } from "./drive.js";
import { copyBox, denseStorage, extract, storageOf, type Slab } from "./slabs.js";
import type { Parcel } from "./tasks.js";

export class DriverArray {
  private readonly placement: Placement;
  private readonly arena: Arena;
  private readonly cellBytes: number;

  constructor(operand: Operand, span: Span) {
    this.cellBytes = ELEMENT_BYTES[operand.plan.element];
    const buffer = new ArrayBuffer(volume(span) * this.cellBytes);
    const { origin, pitches } = denseStorage(buffer, 0, span, this.cellBytes);
    this.placement = { ...operand, start: 0, end: buffer.byteLength, origin, pitches };
    this.arena = { memory: buffer, buffer, wide: false, zeroFrom: 0 };
  }

  /** Throws a `Refusal` at a cell of the wrong type. */
  copyIn(): this {
    copyIn(this.placement, this.arena, false);
    return this;
  }

  copyOut(): void {
    copyOut(this.placement, this.arena);
  }

  read(span: Span): Slab {
    return extract({ ...this.placement, buffer: this.arena.buffer }, span, this.cellBytes);
  }

  write(slab: Slab): void {
    copyBox(storageOf(slab), { ...this.placement, buffer: this.arena.buffer }, slab.span, this.cellBytes);
  }
}

/** Sends each node the cells that it asks of these arrays, which are listed by their index in the plan. */
export function driverOrigin(engine: Engine, nodes: number, arrays: readonly (DriverArray | undefined)[]): Origin {
  return (requests, hold) => {
    const own = requests.filter(({ piece }) => arrays[piece.array]);
    if (own.length === 0) return [];
    const wanted = byNode(nodes, own, ({ to }) => to);
    function* parcels(node: number): Iterable<Parcel> {
      for (const { piece, span } of wanted[node]) {
        yield { id: piece.id, array: piece.array, isPatch: false, ran: [], ...arrays[piece.array]!.read(span) };
      }
    }
    return [hold(engine.fromDriver(nodes, parcels))];
  };
}
