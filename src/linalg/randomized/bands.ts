// A matrix as bands of whole rows: one in core, or many on executors.
import { blockOfMatrix, matrixOfBlock } from "../distributed/block-matrix.js";
import type { Block, BlockKey, Blocks } from "../distributed/blocks.js";
import { DistributedMatrix } from "../distributed/distributed-matrix.js";
import { blockCounts, blockShape } from "../distributed/grid.js";
import { zeroBlock } from "../distributed/layouts/pieces.js";
import { convertBlocks } from "../distributed/layouts/regrid.js";
import { cachedCopy } from "../distributed/operators/stored.js";
import { Matrix } from "../matrix.js";
import { addBand, adjust, emptySurvey, mergeTotals, passNamed } from "./passes.js";
import type { Adjustment, GivenTo, PassName, Survey, TotalOf } from "./passes.js";
import { wait, type Input, type Steps } from "./steps.js";

export type AnyMatrix = Matrix | DistributedMatrix;

export interface Bands {
  readonly rows: number;
  readonly columns: number;
  /** The whole matrix, if it is in core. */
  readonly inCore?: Matrix;
  /** One pass. The total is null if there is no band, which `withBands` rules out. */
  fold<Name extends PassName>(name: Name, given: GivenTo<Name>): Steps<TotalOf<Name>>;
  /** The matrix as first given, with this change to its stored cells. */
  adjusted(adjustment: Adjustment): Bands;
}

export function checkedMatrix(operation: string, input: Input): AnyMatrix {
  if (input instanceof Matrix || input instanceof DistributedMatrix) return input;
  if (Array.isArray(input)) return Matrix.from(input);
  throw new TypeError(`${operation} takes a Matrix, a DistributedMatrix or an array of rows`);
}

function inCoreBands(original: Block, band: Block = original): Bands {
  return {
    rows: band.rows,
    columns: band.columns,
    inCore: matrixOfBlock(band),
    fold: (name, given) => wait(passNamed(name).add(null, band, given, 0) as TotalOf<typeof name>),
    adjusted: (adjustment) => inCoreBands(original, adjust(original, adjustment)),
  };
}

function distributedBands({ grid, data }: Blocks, adjustment: Adjustment | null = null): Bands {
  return {
    rows: grid.rows,
    columns: grid.columns,
    *fold(name, given) {
      const shared = data.engine.broadcast({ given, adjustment });
      try {
        const total = data.treeAggregate(null, addBand, mergeTotals, { name, blockRows: grid.blockRows, shared });
        return (yield* wait(total)) as TotalOf<typeof name>;
      } finally {
        shared.unpersist();
      }
    },
    adjusted: (next) => distributedBands({ grid, data }, next),
  };
}

function rowBlocks(matrix: DistributedMatrix): Blocks {
  const blocks = matrix.withoutRowKeys().toBlocks();
  return blocks.grid.blockColumns >= matrix.columns ? blocks : convertBlocks(blocks, { layout: "rows" });
}

/** Bands of zeros need not be stored, but once they are centred they count. */
function withMissingBands({ grid, data }: Blocks, tops: readonly number[]): Blocks {
  const met = new Set(tops);
  const keys = Array.from({ length: blockCounts(grid)[0] }, (_, row): BlockKey => [row, 0]);
  const missing = keys.filter(([row]) => !met.has(row * grid.blockRows));
  if (missing.length === 0) return { grid, data };
  const zeros = data.engine.fromDriver(1, function* () {
    for (const key of missing) yield [key, zeroBlock(...blockShape(grid, key), true)] as [BlockKey, Block];
  });
  return { grid, data: data.union(zeros) };
}

/** For a single pass: nothing is checked or kept. */
export const bandsOf = (matrix: AnyMatrix): Bands =>
  matrix instanceof Matrix ? inCoreBands(blockOfMatrix(matrix)) : distributedBands(rowBlocks(matrix));

/** Checks that every cell is finite, and keeps the bands on the executors while `use` makes its passes. */
export function* withBands<T>(
  operation: string,
  matrix: AnyMatrix,
  use: (bands: Bands, survey: Survey) => Steps<T>,
): Steps<T> {
  const blocks = matrix instanceof Matrix ? undefined : rowBlocks(matrix);
  const kept = !blocks || blocks.data.isKept ? blocks : cachedCopy(blocks);
  try {
    const bands = kept ? distributedBands(kept) : bandsOf(matrix);
    const survey = (yield* bands.fold("survey", { rows: matrix.rows })) ?? emptySurvey(matrix.columns);
    if (survey.bad) {
      const [row, column, value] = survey.bad;
      throw new RangeError(`${operation} needs finite numbers, but cell (${row}, ${column}) is ${value}`);
    }
    return yield* use(kept ? distributedBands(withMissingBands(kept, survey.tops)) : bands, survey);
  } finally {
    if (kept !== blocks) kept?.data.unpersist();
  }
}
