import { KEYWORDS } from "../ir/keywords.js";

const RESERVED = [...KEYWORDS, "constructor", "hasOwnProperty", "toString", "valueOf"];

/** Hands out identifiers that resemble the ones asked for and are all distinct. */
export class Names {
  private readonly taken: Set<string>;

  constructor(taken: Iterable<string> = []) {
    this.taken = new Set([...RESERVED, ...taken]);
  }

  /** What the copy hands out stays free here. */
  copy(): Names {
    return new Names(this.taken);
  }

  fresh(wanted: string): string {
    const base = wanted.replace(/[^A-Za-z0-9_]/g, "").replace(/^[^A-Za-z]+/, "") || "value";
    let name = base;
    for (let suffix = 2; this.taken.has(name); suffix++) name = `${base}${suffix}`;
    this.taken.add(name);
    return name;
  }
}
