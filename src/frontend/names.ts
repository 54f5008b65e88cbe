const RESERVED = `arguments await break case catch class const constructor continue debugger default delete do else enum
  eval export extends false finally for function if implements import in instanceof interface let new null package
  private protected public return static super switch this throw true try typeof undefined var void while with yield
  Infinity Math NaN hasOwnProperty toString valueOf`.split(/\s+/);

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
