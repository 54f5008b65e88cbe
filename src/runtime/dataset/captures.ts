// Finds the variables that a function takes from the scope around it, which its text cannot take along.
import { parse } from "acorn";
import { analyze, type Scope } from "eslint-scope";

/** Other lower-case globals, such as `name` or `crypto`, are as likely to be a variable of the user's. */
const LOWER_CASE_GLOBALS = new Set([
  ...["undefined", "globalThis", "console", "process", "performance", "structuredClone", "atob", "btoa", "__name"],
  ...["isNaN", "isFinite", "parseInt", "parseFloat", "encodeURI", "decodeURI"],
  ...["encodeURIComponent", "decodeURIComponent"],
]);

const isGlobal = (name: string): boolean => LOWER_CASE_GLOBALS.has(name) || (/^[A-Z]/.test(name) && name in globalThis);

function capturedBy(text: string): string[] {
  const source = `(${text}\n)`;
  const options = { ecmaVersion: "latest", sourceType: "module", ranges: true } as const;
  const tree = parse(source, options) as Parameters<typeof analyze>[0];
  const { globalScope, scopes } = analyze(tree, { ecmaVersion: 2022, sourceType: "module", childVisitorKeys: null });
  const names = globalScope!.through.map(({ identifier: { name, range } }) => {
    // Test runners and CommonJS output turn an import into a property of a module object.
    const isModule = /^(__vi_import_\d+__|__vite_ssr_import_\d+__|import_\w+|\w+_\d)$/.test(name);
    return (isModule && /^\.([\w$]+)/.exec(source.slice(range![1]))?.[1]) || name;
  });
  return [...new Set([...names.filter((name) => !isGlobal(name)), ...(scopes.some(usesOuterThis) ? ["this"] : [])])];
}

/** An arrow function has no `this` of its own. */
function usesOuterThis(scope: Scope): boolean {
  if (!(scope as Scope & { thisFound: boolean }).thisFound) return false;
  for (let outer: Scope | null = scope; outer?.upper; outer = outer.upper) {
    const isArrow = outer.block.type === "ArrowFunctionExpression";
    if (outer.type.startsWith("class") || (outer.type === "function" && !isArrow)) return false;
  }
  return true;
}

const SHOWN_CHARACTERS = 200;

export function checkCaptures(operation: string, text: string): void {
  const names = capturedBy(text);
  if (names.length === 0) return;
  const values = `{ ${names.map((name) => (name === "this" ? "field" : name)).join(", ")} }`;
  const shown = text.replace(/\s+/g, " ");
  throw new ReferenceError(
    [
      `The function given to ${operation} uses ${names.map((name) => `"${name}"`).join(", ")} from outside itself,`,
      " and only its text is sent to executors.\n",
      `  ${shown.length > SHOWN_CHARACTERS ? `${shown.slice(0, SHOWN_CHARACTERS)}...` : shown}\n`,
      `Pass ${values} as the last argument, and take it as a parameter, as in`,
      ` data.map((record, ${values}) => ..., ${values}). Wrap a large value in engine.broadcast().`,
    ].join(""),
  );
}
