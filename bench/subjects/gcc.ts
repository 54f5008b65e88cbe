// One of the loops in peers/loops.c.
import koffi from "koffi";
import { answerOf, serve } from "../harness/subject.js";
import { flatInput, WORKLOADS, type Case } from "../workloads.js";

await serve(({ library, name, n }: { library: string; name: Case; n: number }) => {
  const { entry, otherArguments, answer = 0 } = WORKLOADS[name];
  const input = flatInput(name, n);
  const arrays = input.map((array) => array.slice());
  const integers = otherArguments?.(n) ?? [];
  const types = ["int", ...arrays.map(() => "void *"), ...integers.map(() => "int")];
  const loop = koffi.load(library).func(entry, "void", types);
  return {
    prepare: () => arrays.forEach((array, index) => array.set(input[index])),
    run: () => void loop(n, ...arrays, ...integers),
    finish: () => answerOf([arrays[answer]]),
  };
});
