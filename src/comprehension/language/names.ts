// The names that patterns bind, and the one that a misspelt name may have meant.
import type { Pattern } from "./syntax.js";

export function namesIn(pattern: Pattern): string[] {
  if (pattern.kind === "tuple") return pattern.items.flatMap(namesIn);
  return pattern.kind === "name" ? [pattern.name] : [];
}

/** The nearest candidate, if a slip of the fingers explains the difference. */
export function closest(name: string, candidates: Iterable<string>): string | undefined {
  let best: string | undefined;
  let least = Math.ceil(name.length / 3) + 1;
  for (const candidate of candidates) {
    const distance = editDistance(name.toLowerCase(), candidate.toLowerCase());
    if (distance < Math.min(least, Math.max(name.length, candidate.length))) [best, least] = [candidate, distance];
  }
  return best;
}

function editDistance(a: string, b: string): number {
  let above = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++)
      row[j] = Math.min(above[j] + 1, row[j - 1] + 1, above[j - 1] + Number(a[i - 1] !== b[j - 1]));
    above = row;
  }
  return above[b.length];
}
