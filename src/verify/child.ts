// The process in which users' code runs, so that a loop that never ends can be stopped.
import { once } from "node:events";
import { register } from "node:module";
import { sendToParent } from "./channel.js";
import type { Export } from "./exports.js";
import { type Callable, runTrials, type Verdict } from "./trials.js";

export interface Job extends Export {
  readonly seed: number;
}

export type Message = { readonly starting: string } | { readonly verdict: Verdict };

const send = sendToParent<Message>;

async function run({ modules, sourceUrl, generatedUrl, signature, reaches, seed }: Job): Promise<Verdict> {
  register("./loader.js", import.meta.url, { data: modules });
  const load = async (url: string, side: string): Promise<Callable> => {
    await send({ starting: `loading the ${side} module` });
    return ((await import(`${url}?${side}`)) as Record<string, Callable>)[signature.name];
  };
  const source = await load(sourceUrl, "source");
  const generated = await load(generatedUrl, "generated");
  const announce = (starting: string): Promise<void> => send({ starting });
  return runTrials({ parameters: signature.parameters, reaches, source, generated, announce }, seed);
}

const [job] = (await once(process, "message")) as [Job];
const verdict = await run(job).catch((error: unknown): Verdict => ({
  kind: "unverified",
  reason: `a module failed to load: ${String(error)}`,
}));
await send({ verdict });
