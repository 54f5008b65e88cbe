// A query whose sources and result are all in memory, as loops.
import type { Expression } from "./language/syntax.js";
import { fillCells } from "./loops/cells.js";
import { asComprehension, printer, printLoops, printReturn } from "./loops/print.js";
import { Untranslatable, type Builder, type Context, type Host, type Query, type Translation } from "./query.js";
import { normalise } from "./rules/normalise.js";
import { Scope } from "./rules/scope.js";
import { descendants, operandOf } from "./rules/tree.js";

/** Reads the cells and extents of a vector or a dense matrix into variables, which is how a nest takes them. */
function flatten(host: Host, rank: 1 | 2, context: Context): { host: Host; declarations: string[] } {
  const members = rank === 1 ? ["length"] : ["rows", "columns"];
  const cells = context.fresh(`${host.name}Cells`);
  const extents = members.map((member) => context.fresh(host.name + member[0].toUpperCase() + member.slice(1)));
  return {
    host: { name: cells, type: "Float64Array", storage: { kind: "flat", extents } },
    declarations: [
      `const ${cells} = ${host.name}.cells();`,
      ...extents.map((extent, axis) => `const ${extent} = ${host.name}.${members[axis]};`),
    ],
  };
}

function sourcesIn(body: Expression): Expression[] {
  return descendants(body).flatMap((node) => {
    if (node.kind === "reduce") return [node.of];
    return node.kind === "comprehension" ? node.qualifiers.flatMap((q) => ("source" in q ? [q.source] : [])) : [];
  });
}

/** Whether the host is used, and only as something to traverse. */
function isOnlySource(body: Expression, host: number): boolean {
  const count = (among: Expression[]): number => among.filter((n) => n.kind === "host" && n.host === host).length;
  const uses = count(descendants(body));
  return uses > 0 && uses === count(sourcesIn(body));
}

/** The hosts that may be iterators, unless there is only one and the outermost loop alone reads it. */
function iteratorsToKeep(body: Expression, hosts: readonly Host[]): number[] {
  const mayBeIterator = ({ storage, type }: Host): boolean =>
    storage.kind === "other" || (storage.kind === "items" && !/^(Readonly)?(Set|Map)</.test(type));
  const uses = sourcesIn(body).flatMap((node) =>
    node.kind === "host" && mayBeIterator(hosts[node.host]) ? [node] : [],
  );
  const outermost = body.kind === "reduce" ? body.of : body;
  const first = outermost.kind === "comprehension" ? outermost.qualifiers.slice(0, 1).map(operandOf)[0] : outermost;
  return uses.every((use) => use === first) ? [] : [...new Set(uses.map(({ host }) => host))];
}

function build(builder: Builder, body: Expression, scope: Scope): string {
  const { context } = scope;
  if (builder.kind === "scalar") return printReturn(body, scope);
  const elements = asComprehension(body, scope);
  const each = (use: (element: string) => string): string =>
    printLoops(elements, scope, (head, inner) => use(printer(inner).argument(head)));
  switch (builder.kind) {
    case "vector":
    case "matrix": {
      const cells = context.fresh("cells");
      return `const ${cells} = new Float64Array(${builder.sizes.join(" * ")});
${fillCells(elements, { cells, extents: builder.sizes }, scope)}
return ${builder.tag}.fromCells(${cells});`;
    }
    case "list": {
      const items = context.fresh("items");
      // The type of the elements is whatever the caller declared.
      return `const ${items}: unknown[] = [];
${each((element) => `${items}.push(${element});`)}
return ${builder.tag}.fromItems(${items} as never[]);`;
    }
    case "custom": {
      const storage = context.fresh("storage");
      context.fired("inline-builder", `each element goes straight to ${builder.put}`);
      return `const ${storage} = ${builder.create};
${each((element) => `${builder.put}(${storage}, ${element});`)}
return ${storage};`;
    }
    default:
      throw new Untranslatable(body.at, `the result of ${builder.kind} is not in core`, "use vector, matrix or list");
  }
}

export function translateInCore(query: Query, context: Context): Translation {
  const { builder } = query;
  const body = normalise(query, context);
  const opened = query.hosts.map((host, position) =>
    host.storage.kind === "dense" && isOnlySource(body, position)
      ? flatten(host, host.storage.rank, context)
      : { host, declarations: [] },
  );
  const hosts = opened.map(({ host }) => host);
  const declarations = opened.flatMap((one) => one.declarations);
  const iterators = iteratorsToKeep(body, hosts);
  if (iterators.length > 0) {
    const names = (): string => iterators.map((position) => hosts[position].name).join(", ");
    const given = names();
    for (const at of iterators) hosts[at] = { ...hosts[at], name: context.fresh(`${hosts[at].name}Source`) };
    declarations.push(`const [${names()}] = ${context.runtime("rereadable")}(${given});`);
  }
  const scope = Scope.of(hosts, context, "sizes" in builder ? builder.sizes : []);
  return {
    body: [...declarations, build(builder, body, scope)].join("\n"),
    isAsync: false,
    tileFunctions: [],
    plan: [{ step: `loops in core, into a ${builder.kind === "custom" ? "storage" : builder.kind}`, shuffles: false }],
  };
}
