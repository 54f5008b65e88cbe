import { dataset, scalar, tiled, type Dataset, type TiledArray } from "tilewright";

type Link = [source: number, target: number];
type Share = [source: number, target: number, share: number];

/** The ranks of the pages 0 to n - 1. The rank of a page with no links is spread over all pages. */
export async function pageRank(
  links: Dataset<Link>,
  n: number,
  rounds: number,
  damping = 0.85,
): Promise<TiledArray<1>> {
  const options = { engine: links.engine };
  const shares = dataset<Share>`[ (source, target, 1 / targets.length) | (source, targets) <- ${links}, group by source,
                                                                          target <- targets ]`.cache();
  let ranks = tiled(n, options)`[ (page, 1 / ${n}) | page <- 0 until ${n} ]`;
  for (let round = 0; round < rounds; round++) {
    const received = tiled(n, options)`[ (target, +/v) | (source, target, share) <- ${shares},
                                                         let v = share * ${ranks}[source], group by target ]`;
    await received.checkpoint();
    const followed = damping * (await scalar<number>`+/[ v | (_, v) <- ${received} ]`);
    ranks = tiled(n, options)`[ (page, ${damping} * v + (1 - ${followed}) / ${n}) | (page, v) <- ${received} ]`;
  }
  shares.unpersist();
  return ranks;
}
