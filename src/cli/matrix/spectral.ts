// `svd` and `pca`.
import { Matrix } from "../../linalg/matrix.js";
import { pca, randomizedSvd } from "../../linalg/randomized/index.js";
import type { Vector } from "../../linalg/vector.js";
import { factorize, type Views } from "./findings.js";
import type { FactorOptions } from "./flags.js";
import type { AnyMatrix } from "./input.js";
import { figure, largest, nameAt, percent } from "./table.js";

const numbered = (stem: string, count: number): string[] =>
  Array.from({ length: count }, (_, at) => `${stem}${at + 1}`);
const firstTwo = (matrix: AnyMatrix): AnyMatrix => matrix.slice(0, matrix.rows, 0, Math.min(2, matrix.columns));

/** Of the rows of a matrix with orthonormal columns. */
const leverageOf = (basis: Matrix): Float64Array => basis.mul(basis).mean("row").cells();

export function viewsOfSvd({ U, S, V }: { U: AnyMatrix; S: Vector; V: Matrix }): Views {
  const scores = firstTwo(U).mul(S.slice(0, Math.min(2, S.length)));
  return { spectrum: S.toArray(), spectrumTitle: "singular value", scores, leverage: leverageOf(V) };
}

export function runSvd(path: string, options: FactorOptions): Promise<void> {
  return factorize(path, options, {
    title: "SVD",
    factors: ["U", "S", "V"],
    async compute({ matrix, rowNames, columnNames }, settings) {
      const { U, S, V } = await randomizedSvd(matrix, settings);
      const singularValues = S.toArray();
      const names = numbered("SV", S.length);
      const rows = singularValues.map((value, at) => [names[at], figure(value)]);
      return {
        json: { singularValues },
        tables: [{ title: "Singular values", headings: ["component", "singular value"], rows }],
        factors: () => ({
          U: { matrix: U, rowNames, columnNames: names },
          S: { matrix: Matrix.columnVector(S), rowNames: names, columnNames: ["singular value"] },
          V: { matrix: V, rowNames: columnNames, columnNames: names },
        }),
        views: () => viewsOfSvd({ U, S, V }),
      };
    },
  });
}

export function runPca(path: string, options: FactorOptions): Promise<void> {
  return factorize(path, options, {
    title: "PCA",
    factors: ["components", "scores", "variance", "centring"],
    async compute({ matrix, rowNames, columnNames }, settings) {
      const model = await pca(matrix, { ...settings, scale: options.scale });
      const { components, mean, scale } = model;
      const [variance, ratio] = [model.explainedVariance.toArray(), model.explainedVarianceRatio.toArray()];
      const names = numbered("PC", variance.length);
      let total = 0;
      const rows = names.map((name, at) => {
        const [heaviest] = largest(components.row(at).toArray().map(Math.abs), 1);
        return [
          name,
          figure(variance[at]),
          percent(ratio[at]),
          percent((total += ratio[at])),
          nameAt(columnNames, heaviest, "column"),
        ];
      });
      return {
        json: { explainedVariance: variance, explainedVarianceRatio: ratio },
        tables: [{ title: "Components", headings: ["component", "variance", "share", "in all", "led by"], rows }],
        factors: () => ({
          components: { matrix: components, rowNames: names, columnNames },
          scores: { matrix: model.transform(matrix), rowNames, columnNames: names },
          variance: { matrix: Matrix.from([variance, ratio]).T, rowNames: names, columnNames: ["variance", "ratio"] },
          centring: {
            matrix: Matrix.from([mean.toArray(), scale.toArray()]),
            rowNames: ["mean", "scale"],
            columnNames,
          },
        }),
        views: () => ({
          spectrum: variance,
          spectrumTitle: "explained variance",
          scores: firstTwo(model.transform(matrix)),
          leverage: leverageOf(components.T),
        }),
      };
    },
  });
}
