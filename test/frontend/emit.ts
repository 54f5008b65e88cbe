// Modules written around stand-in plans, for tests of the text alone.
import { Project } from "ts-morph";
import { emitModule } from "../../src/codegen/module.js";
import { readModule } from "../../src/frontend/read-module.js";

const RUNTIME = `export type Plan = object; export type Kernels = object; export type Cluster = { name: string };
  export type Scalars = Readonly<Record<string, number | undefined>>;
  export declare function defineNest(plan: Plan, kernels: Kernels): {
    smallWork: number; run(values: Record<string, unknown>): Scalars | undefined;
    runOn(cluster: Cluster, values: Record<string, unknown>): Promise<Scalars | undefined> };`;

export function emit(text) {
  const source = readModule("/project/src/f.ts", text);
  const compiled = source.sites.map((site) => ({
    site,
    plan: { fill: [-0, Infinity] },
    kernels: "{}",
    outline: "A calls B */",
    work: ["*", ...site.nest.parameters, 2],
  }));
  return emitModule(source, compiled, { outDir: "/project/out" });
}

export function typeErrors(files) {
  const project = new Project({
    useInMemoryFileSystem: true,
    compilerOptions: {
      strict: true,
      noUncheckedIndexedAccess: true,
      noUnusedLocals: true,
      target: 99,
      lib: ["lib.es2022.d.ts"],
    },
  });
  project.createSourceFile(
    "/runtime.d.ts",
    `declare module "tilewright/runtime/v1" { ${RUNTIME.replace("declare ", "")} }`,
  );
  for (const { path, text } of files) project.createSourceFile(path, text);
  return project.formatDiagnosticsWithColorAndContext(project.getPreEmitDiagnostics());
}
