// The pre-pass: each comprehension becomes a call of a new function, and the nest compiler reads the result.
import fs from "node:fs";
import { readExpanded } from "../frontend/comprehensions/read-expanded.js";
import { readTags, type TaggedModule, type TagUse } from "../frontend/comprehensions/read-tags.js";
import { Names } from "../frontend/names.js";
import { readModule, type SourceModule } from "../frontend/read-module.js";
import { diagnose } from "../ir/catalogue.js";
import type { Diagnostic, Span } from "../ir/diagnostic.js";
import type { Expression } from "./language/syntax.js";
import { makeQuery, readBody } from "./make-query.js";
import { hiddenGlobal, LocalNames, type ModuleNames } from "./naming.js";
import { Untranslatable, type Translation } from "./query.js";
import { callEdits, printFunction, quote } from "./replacement.js";
import { splice, type Replacement } from "./splice.js";
import { translate, type FiredRule, type Target } from "./translate.js";

/** Plain data on what became of one comprehension. */
export interface ComprehensionReport {
  /** The function that takes its place. */
  readonly name: string;
  readonly span: Span;
  readonly text: string;
  readonly target: Target;
  /** In the order in which they fired. */
  readonly rules: readonly FiredRule[];
  readonly plan: Translation["plan"];
}

export interface Expansion {
  /** The file as it was written. */
  readonly source: string;
  readonly module: SourceModule;
  readonly comprehensions: readonly ComprehensionReport[];
  /** Where in the source a span of `module` comes from. */
  originOf(span: Span): Span;
  /** The comprehensions' diagnostics, and those of `module` at their places in the source. */
  diagnosticsWith(ofModule: readonly Diagnostic[]): Diagnostic[];
}

interface Candidate {
  readonly use: TagUse;
  readonly body: Expression;
  /** The call asserts the type of the result, which the function cannot declare. */
  readonly isCast: boolean;
}

type Replaced = Replacement & {
  readonly candidate: Candidate;
  readonly report: ComprehensionReport;
  readonly notes: readonly Diagnostic[];
};

const isError = ({ severity }: Diagnostic): boolean => severity === "error";

export function expandComprehensions(path: string, source: string = fs.readFileSync(path, "utf8")): Expansion {
  const unchanged = (own: readonly Diagnostic[]): Expansion => ({
    source,
    module: readModule(path, own.some(isError) ? "" : source),
    comprehensions: [],
    originOf: (span) => span,
    diagnosticsWith: (ofModule) => [...own, ...ofModule].sort((a, b) => a.span.start - b.span.start),
  });
  const tagged = readTagsIfShallow(path, source);
  if (!tagged) return unchanged([]);

  const own = [...tagged.errors];
  let candidates = tagged.uses.flatMap((use): Candidate[] => {
    const body = readBody(use.template, use.hosts, use);
    if (!Array.isArray(body)) return [{ use, body, isCast: use.result.atTop !== use.result.inPlace }];
    own.push(...body.map(({ at, message, help }) => diagnose("TW301", use.template.spanAt(at), message, help)));
    return [];
  });
  if (own.length > 0) return unchanged(own);

  // Each round gives up on the comprehensions whose code does not pass the type check.
  for (;;) {
    const names: ModuleNames = { module: tagged, added: new Set(), imports: new Map() };
    const replaced = candidates.flatMap((candidate) => replace(candidate, names, own) ?? []);
    if (replaced.length === 0) return unchanged(own);
    const { text, appendix, originOf, ownerOf } = splice(source, replaced, names);
    const module = readExpanded(path, text, appendix, tagged.checksIndices);
    const errors = module.diagnostics.filter(isError);
    if (errors.length === 0) {
      const relocate = (one: Diagnostic): Diagnostic[] => {
        const span = originOf(one.span);
        if (one.span.start < appendix.start) return [{ ...one, span }];
        const reason = one.message.replace(/, so the loop stays as written/, "");
        return one.severity === "warning"
          ? [diagnose("TW303", span, `some of its loops are not vectorised (${one.code} ${reason})`)]
          : [];
      };
      const diagnosticsWith = (ofModule: readonly Diagnostic[]): Diagnostic[] => {
        const all = [...own, ...replaced.flatMap(({ notes }) => notes), ...ofModule.flatMap(relocate)];
        return [...new Map(all.map((one) => [JSON.stringify(one), one])).values()].sort(
          (a, b) => a.span.start - b.span.start,
        );
      };
      return { source, module, comprehensions: replaced.map(({ report }) => report), originOf, diagnosticsWith };
    }
    const isTraced = errors.some(({ span }) => ownerOf(span));
    candidates = replaced.flatMap((one): Candidate[] => {
      const error = isTraced ? errors.find(({ span }) => ownerOf(span) === one) : errors[0];
      if (!error) return [one.candidate];
      if (!one.candidate.isCast) return [{ ...one.candidate, isCast: true }];
      const line = text
        .slice(text.lastIndexOf("\n", error.span.start) + 1)
        .split("\n", 1)[0]
        .trim();
      own.push(diagnose("TW302", one.span, `its code has a ${error.message} (in \`${line.slice(0, 120)}\`)`));
      return [];
    });
  }
}

/** The nest compiler reports a file that nests too deeply for TypeScript. */
function readTagsIfShallow(path: string, source: string): TaggedModule | undefined {
  try {
    return readTags(path, source);
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

function replace(candidate: Candidate, shared: ModuleNames, warnings: Diagnostic[]): Replaced | undefined {
  const { use, body, isCast } = candidate;
  const { module, added } = shared;
  const name = new Names([...module.identifiers, ...added]).fresh(
    use.around ? `${use.around}Comprehension` : "comprehension",
  );
  added.add(name);
  const names = new LocalNames(shared);
  try {
    const prepared = makeQuery(name, use, body, names);
    // Imported first, so that no variable of the translation can take their names.
    for (const helper of ["interpreted", "promisedArray"]) names.runtime(helper, false);
    const translated = translate(prepared.query, names);
    const { target, rules, plan, tileFunctions } = translated;
    const hidden = hiddenGlobal(module, [translated.body, ...tileFunctions.map(({ text }) => text)].join("\n"));
    if (hidden)
      throw new Untranslatable(
        body.at,
        `this module has a ${hidden} of its own`,
        `rename it, since generated code needs the global one`,
      );
    for (const tile of tileFunctions) added.add(tile.name);
    return {
      candidate,
      span: use.span,
      edits: callEdits(use, name, isCast),
      text: printFunction(use, prepared, translated, names, isCast),
      tileFunctions,
      report: { name, span: use.span, text: quote(use, prepared), target, rules, plan },
      notes: translated.notes.map(({ at, message, help }) => diagnose("TW303", use.template.spanAt(at), message, help)),
    };
  } catch (error) {
    if (!(error instanceof Error)) throw error;
    const { at, help } = error instanceof Untranslatable ? error : { at: body.at, help: "split it into simpler ones" };
    warnings.push(diagnose("TW302", use.template.spanAt(at), error.message, help));
    return undefined;
  }
}
