// The choices in a distributed run. One that is undefined has its default, or is chosen from the sizes.

export const DRIVERS = ["in-memory", "collect-broadcast"] as const;
export const PLACEMENTS = ["cyclic", "contiguous", "hash"] as const;
const KERNELS = ["recursive", "iterative"] as const;

export type Driver = (typeof DRIVERS)[number];
export type TilePlacement = (typeof PLACEMENTS)[number];

export interface Tunables {
  /** How cells reach another node: by a shuffle, or through the driver. */
  readonly driver?: Driver;
  /** How many ways each axis is cut across the cluster. */
  readonly r?: number;
  /** How many ways a tile is split within a node. 2 by default. */
  readonly nodeR?: number;
  /** Threads for each task. 1 by default, since an engine runs a task on each core. */
  readonly threads?: number;
  /** An `iterative` kernel is one base case over a node's whole tile. It is there to be compared with. */
  readonly kernels?: (typeof KERNELS)[number];
  /** How tiles are dealt over a grid of nodes. `hash` ignores their neighbours, and is never the default. */
  readonly placement?: TilePlacement;
  /** The partitions that share the tiles. By default, as many as the engine runs at once. */
  readonly nodes?: number;
}

const LIMITS = { r: [1, 1024], nodeR: [2, 64], threads: [1, 1024], nodes: [1, 2 ** 20] } as const;
const CHOICES = { driver: DRIVERS, kernels: KERNELS, placement: PLACEMENTS } as const;

export function checkTunables(tunables: Tunables): void {
  for (const [name, [least, most]] of Object.entries(LIMITS)) {
    const value = tunables[name as keyof typeof LIMITS];
    if (value === undefined || (Number.isInteger(value) && value >= least && value <= most)) continue;
    throw new RangeError(`tilewright: ${name} must be an integer from ${least} to ${most}, not ${value}`);
  }
  for (const [name, choices] of Object.entries<readonly string[]>(CHOICES)) {
    const value = tunables[name as keyof typeof CHOICES];
    if (value === undefined || choices.includes(value)) continue;
    throw new RangeError(`tilewright: ${name} must be ${choices.join(" or ")}, not ${value}`);
  }
}
