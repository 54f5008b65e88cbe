// A program as source text.
import { allStatements, plus, SIZES } from "./syntax.js";
import type { ArrayDeclaration, Cell, Expression, Index, Loop, Program, Statement } from "./syntax.js";

/** The names of rows that are in scope, by the text that they stand for. */
type RowNames = ReadonlyMap<string, string>;

function printIndex({ terms, constant }: Index): string {
  const parts = Object.entries(terms)
    .sort(([, a], [, b]) => Math.sign(b) - Math.sign(a))
    .map(
      ([name, factor]) => `${factor < 0 ? "-" : "+"} ${Math.abs(factor) === 1 ? "" : `${Math.abs(factor)} * `}${name}`,
    );
  if (constant !== 0 || parts.length === 0) parts.push(`${constant < 0 ? "-" : "+"} ${Math.abs(constant)}`);
  return parts.join(" ").replace(/^\+ /, "").replace(/^- /, "-");
}

const grouped = (text: string): string => (/^[\w.]+(\[[^\]]*\])*$/.test(text) ? text : `(${text})`);

function printLoopHead({ counter, from, below, step }: Loop): string {
  const extreme = (name: string, bounds: readonly Index[]): string =>
    bounds.length === 1 ? printIndex(bounds[0]) : `Math.${name}(${bounds.map(printIndex).join(", ")})`;
  const first = extreme("max", from);
  const last = extreme(
    "min",
    below.map((bound) => plus(bound, -1)),
  );
  const sign = step < 0 ? "-" : "+";
  const update = Math.abs(step) === 1 ? `${counter}${sign}${sign}` : `${counter} ${sign}= ${Math.abs(step)}`;
  if (step < 0) return `for (let ${counter} = ${last}; ${counter} >= ${first}; ${update})`;
  const condition = below[0].constant === 1 ? `<= ${last}` : `< ${extreme("min", below)}`;
  return `for (let ${counter} = ${first}; ${counter} ${condition}; ${update})`;
}

function typeOf({ row, rank, widths }: ArrayDeclaration): string {
  return (row === "number" || row === "boolean" ? `${row}[]` : row) + "[]".repeat(widths ? 0 : rank - 1);
}

/** The lengths of an array that the function allocates are parameters too. */
export const lengthName = (array: string, dimension: number): string => `${array}Length${dimension}`;

function printAllocation({ name, row, rank, fill }: ArrayDeclaration, dimension = 0): string {
  const length = lengthName(name, dimension);
  if (dimension < rank - 1) {
    return `Array.from({ length: ${length} }, () => ${printAllocation({ name, row, rank, fill }, dimension + 1)})`;
  }
  return `new ${row === "number" ? "Array<number>" : row}(${length}).fill(${fill})`;
}

export function parametersOf({ arrays }: Program): { readonly name: string; readonly type: string }[] {
  const numbers = new Set([
    ...SIZES.filter((size) => !arrays.some(({ measures }) => measures === size)),
    ...arrays.flatMap(({ name, rank, widths = [], fill }) =>
      fill === undefined ? widths : Array.from({ length: rank }, (_, dimension) => lengthName(name, dimension)),
    ),
    "alpha",
  ]);
  return [
    ...arrays.filter(({ fill }) => fill === undefined).map((array) => ({ name: array.name, type: typeOf(array) })),
    ...[...numbers].map((name) => ({ name, type: "number" })),
  ];
}

export function printProgram(program: Program, name: string): string {
  const arrays = new Map(program.arrays.map((array) => [array.name, array]));
  let rowCount = 0;

  function printCell({ array, subscripts }: Cell, rows: RowNames): string {
    const { widths, row } = arrays.get(array)!;
    const texts = subscripts.map(printIndex);
    if (widths)
      return `${array}[${texts.reduce((outer, text, at) => `${grouped(outer)} * ${widths[at - 1]} + ${text}`)}]`;
    const last = texts.pop();
    const outer = array + texts.map((text) => `[${text}]`).join("");
    return row === "string" ? `${outer}.charCodeAt(${last})` : `${rows.get(outer) ?? outer}[${last}]`;
  }

  function print(expression: Expression, rows: RowNames): string {
    switch (expression.kind) {
      case "cell":
        return printCell(expression, rows);
      case "scalar":
        return expression.name;
      case "index":
        return printIndex(expression.index);
      case "lookup":
        return `${expression.array}[${print(expression.operands[0], rows)}]`;
      case "form": {
        const text = expression.text.replace(/\$(\d)/g, (_, at: string) =>
          grouped(print(expression.operands[Number(at)], rows)),
        );
        // TypeScript would read `a < (b > (c))` as a call with type arguments.
        if (/ > \(/.test(text) && / < \(/.test(text)) return text.replaceAll(" < (", " < +(");
        // Characters are compared both ways in real code.
        return text.replace(
          /^\((\w+)\.charCodeAt\(([^()]*)\)\) === \((\w+)\.charCodeAt\(([^()]*)\)\)$/,
          "$1[$2] === $3[$4]",
        );
      }
    }
  }

  function block(body: readonly Statement[], outerRows: RowNames): string[] {
    const rows = new Map(outerRows);
    const lines = body.flatMap((statement): string[] => {
      switch (statement.kind) {
        case "loop":
          return [`${printLoopHead(statement)} {`, ...block(statement.body, rows), "}"];
        case "if": {
          const otherwise = statement.otherwise.length > 0 ? ["} else {", ...block(statement.otherwise, rows)] : [];
          return [`if (${print(statement.value, rows)}) {`, ...block(statement.body, rows), ...otherwise, "}"];
        }
        case "continue":
          return [`if (${print(statement.value, rows)}) continue;`];
        case "assign":
          return [`${print(statement.target, rows)} ${statement.operator} ${print(statement.value, rows)};`];
        case "let": {
          const changes = allStatements(body).some(
            (other) =>
              other.kind === "assign" && other.target.kind === "scalar" && other.target.name === statement.name,
          );
          return [
            `${changes ? "let" : "const"} ${statement.name}: ${statement.value.type} = ${print(statement.value, rows)};`,
          ];
        }
        case "row": {
          const text = `${statement.array}[${printIndex(statement.index)}]`;
          rows.set(text, `row${rowCount++}`);
          return [`const ${rows.get(text)} = ${text};`];
        }
        case "swap": {
          const [a, b] = statement.arrays;
          return statement.destructured
            ? [`[${a}, ${b}] = [${b}, ${a}];`]
            : [`const held = ${a};`, `${a} = ${b};`, `${b} = held;`];
        }
      }
    });
    return lines.map((line) => `  ${line}`);
  }

  const parameters = parametersOf(program).map((parameter) => `${parameter.name}: ${parameter.type}`);
  const swapped = allStatements(program.body).flatMap((statement) =>
    statement.kind === "swap" ? statement.arrays : [],
  );
  const allocated = program.arrays.filter(({ fill }) => fill !== undefined);
  const results = [...program.returned, ...swapped, ...allocated.map((array) => array.name)];
  return [
    `export function ${name}(${parameters.join(", ")}) {`,
    ...program.arrays.flatMap((array) => (array.measures ? [`  const ${array.measures} = ${array.name}.length;`] : [])),
    ...allocated.map((array) => `  const ${array.name} = ${printAllocation(array)};`),
    ...block(program.body, new Map()),
    ...(results.length > 0 ? [`  return [${results.join(", ")}];`] : []),
    "}\n",
  ].join("\n");
}
