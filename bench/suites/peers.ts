// Generated code against libraries and other compilers.
import { ceiling, type Flavour } from "../harness/ceilings.js";
import { timeGenerated } from "../harness/examples.js";
import { checkAgreement } from "../harness/measure.js";
import { SAMPLE_STRIDE } from "../harness/subject.js";
import { trialsOf, type Context, type Suite, type Table, type Trial } from "../harness/suite.js";
import { PEERS, type Peer } from "../peers/catalogue.js";
import { CUBIC_CASES, rateOf, WORKLOADS, type Case } from "../workloads.js";

function againstPeers({ backend, threads }: Context, sizes: readonly number[]): Table {
  const trial = ({ label, name, usesThreads, tolerance, floor, goal, time }: Peer, n: number): Trial => ({
    name,
    n,
    variant: label,
    async measure() {
      const peer = await time(name, n, threads);
      const typed = await timeGenerated(backend, name, n, { typedRows: true });
      const plain = await timeGenerated(backend, name, n);
      checkAgreement(typed, plain);
      const figures = {
        peer: peer.detail ?? label,
        "its threads": usesThreads ? `${threads}` : "1 only",
        answer: checkAgreement(typed, peer, tolerance),
        "peer s": peer.seconds,
        "typed s": typed.seconds,
        "number[][] s": plain.seconds,
      };
      return { figures, value: peer.seconds / typed.seconds, floor, goal };
    },
  });
  return {
    title: "generated code against its peers",
    note:
      "Peers get contiguous arrays, so the speed-up is that on Float64Array rows. Floors and goals are the native back end's.\n" +
      `A tolerance is relative, and is checked on one cell in ${SAMPLE_STRIDE}.`,
    heading: "speed-up",
    unit: "x",
    trials: PEERS.flatMap((peer) =>
      [...new Set(sizes.map((n) => Math.min(n, peer.largest ?? n)))].map((n) => trial(peer, n)),
    ),
  };
}

function againstCeilings({ backend, threads }: Context, sizes: readonly number[]): Table {
  const trials = (flavour: Flavour, names: readonly Case[]): Trial[] =>
    trialsOf(names, sizes, async (name, n) => {
      const most = await ceiling(flavour, WORKLOADS[name].ceiling!, threads);
      const rate = rateOf(name, n, (await timeGenerated(backend, name, n, { typedRows: true })).seconds);
      return { figures: { "G updates/s": rate, ceiling: most }, value: (100 * rate) / most };
    }).map((trial) => ({ ...trial, variant: flavour }));
  return {
    title: "rates against the microkernels in C",
    note: "FMA changes the bits, so exact code cannot use it.",
    heading: "share",
    unit: "%",
    trials: [...trials("native", CUBIC_CASES), ...trials("native with FMA", ["matrix-product"])],
  };
}

export const peers: Suite = (context) => {
  const sizes = context.sizes([2000, 4000], [300]);
  return [againstPeers(context, sizes), againstCeilings(context, sizes)];
};
