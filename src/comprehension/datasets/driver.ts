// The statements that run on the driver, and how in-core values get from there to executors.
import { print as printComprehension } from "../language/print.js";
import type { Comprehension, Expression, Place } from "../language/syntax.js";
import { printExpression, printLoops, type Emit } from "../loops/print.js";
import { isDistributed } from "../make-query.js";
import type { Context, Host, Query, Storage, Translation } from "../query.js";
import { Scope } from "../rules/scope.js";
import * as tree from "../rules/tree.js";

/** The place of a node that no message can be about. */
export const NOWHERE: Place = { start: 0, end: 0 };

/** How a host reaches a task: entries of `using`, and the statement that makes the host from them. */
interface Shipment {
  readonly names: readonly string[];
  readonly unpack?: string;
}

/** A function for executors, and what follows it in the call. */
export interface Task {
  readonly text: string;
  readonly using: string;
}

export class Driver {
  /** These run at the call, so that later changes to in-core operands do not reach a lazy result. */
  readonly atOnce: string[] = [];
  readonly statements: string[] = [];
  readonly plan: Translation["plan"][number][] = [];
  /** Whether a statement waits for an action. */
  waits = false;
  readonly scope: Scope;
  readonly engine: string;

  /** Hosts whose values come from actions. */
  private readonly awaited = new Set<number>();
  private readonly shipments = new Map<number, Shipment>();
  private readonly inCoreCopies = new Map<number, Expression>();
  /** The runtime's functions that the task being printed calls. */
  private readonly helpers = new Set<string>();

  constructor(query: Query, context: Context) {
    const runtime: Context["runtime"] = (name, only) => {
      const local = context.runtime(name, only);
      if (!only) this.helpers.add(local);
      return local;
    };
    this.scope = Scope.of(query.hosts, { ...context, runtime });
    this.engine = context.fresh("engine");
  }

  get hosts(): readonly Host[] {
    return this.scope.hosts;
  }

  get context(): Context {
    return this.scope.context;
  }

  readonly show = (expression: Expression): string => printComprehension(expression, (host) => this.hosts[host].name);

  step(step: string, shuffles = false): void {
    this.plan.push({ step, shuffles });
  }

  /** Names a value. With `reads`, all that it depends on, it is computed at the call if it can be. */
  declare(wish: string, value: string, reads?: Expression): string {
    const name = this.context.fresh(wish);
    (reads && this.isReady(reads) ? this.atOnce : this.statements).push(`const ${name} = ${value};`);
    return name;
  }

  declareAwaited(wish: string, promise: string): string {
    this.waits = true;
    return this.declare(wish, `await ${promise}`);
  }

  /** Makes a declared value a host, for the comprehension to use. */
  hostOf(host: Host, at: Place, isAwaited: boolean): Expression {
    const position = this.scope.hostFor(host);
    if (isAwaited) this.awaited.add(position);
    return { kind: "host", host: position, at };
  }

  /** An array of what `emit` yields for each element of an in-core comprehension. */
  listed(node: Comprehension, emit: Emit): string {
    return `Array.from((function* () {\n${printLoops(node, this.scope, emit)}\n})())`;
  }

  /** Replaces each distributed host by an in-core copy. It is the last resort, and so it tells the user. */
  collectHosts(node: Expression): Expression {
    if (node.kind !== "host") return tree.mapChildren(node, (child) => this.collectHosts(child));
    const { name, storage } = this.hosts[node.host];
    if (!isDistributed(storage)) return node;
    if (!this.inCoreCopies.has(node.host)) {
      const help = "make it a generator of the outermost comprehension, or tie it to that one by an equality";
      this.context.note(node.at, `all of ${name} is brought to the driver`, help);
      this.context.fired("collect", `${name} is read inside an expression`);
      this.step(`collect ${name}`);
      const copy = this.declareAwaited(`${name}InCore`, `${name}.toArray()`);
      const kept: Storage =
        storage.kind === "tiled"
          ? { kind: "nested", rank: storage.rank, cell: "number" }
          : { kind: "items", itemType: storage.kind === "dataset" ? storage.recordType : "unknown" };
      const type = kept.kind === "items" ? `(${kept.itemType})[]` : `number${"[]".repeat(kept.rank)}`;
      this.inCoreCopies.set(node.host, this.hostOf({ name: copy, type, storage: kept }, node.at, true));
    }
    return this.inCoreCopies.get(node.host)!;
  }

  /** Leaves only hosts that can be sent: an object with methods is traversed here, and its items go in its place. */
  sendable<Node extends Expression>(node: Node): Node {
    const traversed = tree.mapComprehensions(this.readFields(this.collectHosts(node)), (inner) => ({
      ...inner,
      qualifiers: inner.qualifiers.map((qualifier) => {
        if (qualifier.kind !== "generator" || qualifier.source.kind !== "host") return qualifier;
        const { source, at } = qualifier;
        const { name, storage } = this.hosts[source.host];
        if (storage.kind !== "other") return qualifier;
        const item = tree.name(this.context.fresh("item"), at);
        const all = tree.comprehension(item, [{ ...qualifier, pattern: item }]);
        const value = this.listed(all, (head, scope) => `yield ${printExpression(head, scope)};`);
        const items = this.declare(`${name}Items`, value, source);
        const host: Host = { name: items, type: "unknown[]", storage: { kind: "items", itemType: "unknown" } };
        return { ...qualifier, source: this.hostOf(host, at, !this.isReady(source)) };
      }),
    }));
    return traversed as Node;
  }

  /** A function whose body may use these hosts, these variables of the driver, and the runtime. */
  task(
    start: "function" | "function*",
    parameters: readonly string[],
    uses: { readonly hosts: Iterable<number>; readonly variables?: readonly string[] },
    printBody: () => string,
  ): Task {
    const shipments = [...uses.hosts].map((host) => this.ship(host));
    this.helpers.clear();
    const body = [...shipments.flatMap(({ unpack }) => unpack ?? []), printBody()].join("\n");
    const names = [...shipments.flatMap(({ names }) => names), ...(uses.variables ?? []), ...this.helpers];
    const using = names.length > 0 ? `{ ${names.join(", ")} }` : "";
    return { text: `${start} (${[...parameters, using].filter(Boolean).join(", ")}) {\n${body}\n}`, using };
  }

  isReady(node: Expression): boolean {
    return [...tree.hostsIn(node)].every((host) => !this.awaited.has(host));
  }

  /** A field may be a getter, which a copy of its object would lack. */
  private readFields(expression: Expression): Expression {
    const node = tree.mapChildren(expression, (child) => this.readFields(child));
    if (node.kind !== "field" || node.of.kind !== "host") return node;
    if (this.hosts[node.of.host].storage.kind !== "other") return node;
    const wish = this.hosts[node.of.host].name + node.name[0].toUpperCase() + node.name.slice(1);
    const name = this.declare(wish, printExpression(node, this.scope), node);
    return this.hostOf({ name, type: "unknown", storage: { kind: "other" } }, node.at, !this.isReady(node));
  }

  private ship(host: number): Shipment {
    if (!this.shipments.has(host)) this.shipments.set(host, this.pack(host));
    return this.shipments.get(host)!;
  }

  private pack(host: number): Shipment {
    const { name, storage } = this.hosts[host];
    const declare = (suffix: string, value: string): string =>
      this.declare(name + suffix, value, { kind: "host", host, at: NOWHERE });
    if (storage.kind === "scalar" || storage.kind === "function") return { names: [name] };
    if (storage.kind === "monoid") {
      const [zero, combine] = [declare("Zero", `${name}.zero`), declare("Combine", `${name}.combine`)];
      return { names: [zero, combine], unpack: `const ${name} = { zero: ${zero}, combine: ${combine} };` };
    }
    this.context.fired("broadcast", `${name} is sent to each executor once`);
    this.step(`broadcast ${name}`);
    const broadcast = (value: string): string => declare("Shared", `${this.engine}.broadcast(${value})`);
    if (storage.kind === "dense") {
      const extents = (storage.rank === 1 ? ["length"] : ["rows", "columns"]).map((key) => `${key}: ${name}.${key}`);
      const shared = broadcast(`{ ${extents.join(", ")}, values: ${name}.cells() }`);
      const [cells, at] = [`${shared}.value.values`, this.context.fresh("at")];
      const offset = storage.rank === 1 ? `${at}[0]!` : `${at}[0]! * ${shared}.value.columns + ${at}[1]!`;
      const methods = `cells: () => ${cells}, get: (...${at}: number[]) => ${cells}[${offset}]!`;
      return { names: [shared], unpack: `const ${name} = { ...${shared}.value, ${methods} };` };
    }
    const shared = broadcast(storage.kind === "items" ? `Array.from(${name})` : name);
    return { names: [shared], unpack: `const ${name} = ${shared}.value;` };
  }
}
