// Bodies of one function with the parameters below, each written in a different way.
export const PARAMETERS = `n: number, m: number, a: number[][], b: number[][], c: number[][], v: number[],
  p: Float64Array, q: Float64Array, s: string, opts: { size: number; gain: number; on: boolean; bias?: number }`;

const IJ = "for (let i = 0; i < n; i++) for (let j = 0; j < m; j++)";
const INNER = "for (let i = 1; i < n - 1; i++) for (let j = 1; j < m - 1; j++)";

export const IDIOMS: Record<string, string> = {
  "count-down and strided loops": `for (let i = n - 1; i >= 0; i -= 2) for (let j = 1; m > j; j = j + 3) a[i][j] += a[i][j - 1];`,
  "compound and halved bounds": `for (let i = 0; i < n >> 1 && i + 2 <= m; i++)
    for (let j = Math.max(0, i - 2); j < m / 2; ++j) a[i][j] = a[n - 1 - i][Math.floor(j / 2)] + ((i / 2) | 0);`,
  "var counters that are read afterwards": `var i, j = -7;
    for (i = 0; i < n; i++) for (j = i; j < m; j += 2) { var t = a[i][j] * 2; b[i][j] = t; } return [i, j];`,
  "while loops": `let i = 0; while (i < n) { let j = m - 1; while (j >= 0) { a[i][j] *= j; j--; } i++; } return i;`,
  "a loop that ends on inequality": `for (let i = 0; i !== n; i++) for (let j = 0, w = v.length; j != w; j++) a[i][j] = v[j];`,
  "for...of": `let total = 0; for (const row of a) for (const x of row) total += x * x; return total;`,
  "truncating remainders": `${IJ} { if ((i - j) % 3 === -1) a[i][j] = (i - j) % 2; else if (j % 2) a[i][j] = 7; }`,
  "continue on data and on indices": `outer: for (let i = 0; i < n; i++) { if (v[0] > 9) continue outer;
    for (let j = 0; j < m; j++) { if (i === j) continue; if (a[i][j] < 0) { b[i][j] = 1; continue; } a[i][j]--; } }`,
  "conditions that protect a load": `${IJ} { const up = i > 0 ? a[i - 1][j] : 0;
    if (j > 0 && a[i][j - 1] < up) a[i][j - 1] = up; b[i][j] = +(j + 1 >= m || a[i][j + 1] > 0); }`,
  "an else-if chain on data": `${IJ} { let x: number; if (a[i][j] > 0.5) x = 1; else if (a[i][j] > 0) x = b[i][j]; else x = -1; c[i][j] = x; }`,
  "a condition that its own body changes": `${IJ} if (a[i][j] < 0) { a[i][j] = 5; b[i][j] = 6; } else b[i][j] = a[i][j];`,
  "argmin and a flag": `let best = Infinity, at = -1, found = false;
    ${IJ} if (a[i][j] < best) { best = a[i][j]; at = i * m + j; found = true; } return [best, at, found];`,
  "operators and Math": `const { abs } = Math; ${IJ} c[i][j] = ((a[i][j] > 0 ? 0 : b[i][j]) || abs(a[i][j]) ** 1.5) + (~j & 5)
    + Math.max(a[i][j], b[i][j], -Math.PI) + (Number.isNaN(Math.sqrt(a[i][j])) ? Number.EPSILON : Math.hypot(i, j, 2));`,
  "swaps and chained assignment": `for (let i = 0; i < n; i++) for (let j = 0; j < i; j++) {
    [a[i][j], a[j][i]] = [a[j][i], a[i][j]]; b[i][j] = b[j][i] = b[i][j] + b[j][i]; }`,
  helpers: `const at = (i: number, j: number) => i * m + j;
    function clamp(x: number, top = 0.5) { if (x < 0) return 0; const y = x * x; if (y > top) return top; return y; }
    function dot(x: number[], y: number[]) { let sum = 0; for (let k = 0; k < 0 + m; k++) sum += x[k] * y[k]; return sum; }
    const put = (i: number, j: number, x: number) => { if (x === 0) return; q[at(i, j)] = x; };
    ${IJ} put(i, j, clamp(p[at(i, j)]) * dot(a[i], b[0]));`,
  options: `for (let i = 0; i < opts.size; i++) for (let j = 0; j < m; j++) if (opts.on && opts.gain > 0) a[i][j] = a[i][j] * opts.gain + (opts.bias ?? 3);`,
  "a class": `class Grid { total = 0; constructor(readonly cells: Float64Array, private w: number) {}
      get width() { return this.w; }
      at(i: number, j: number) { return this.cells[i * this.w + j]; }
      add() { for (let i = 0; i < n; i++) for (let j = 0; j < this.width; j++) this.total += this.at(i, j); return this.total; } }
    return new Grid(p, m).add();`,
  "flat neighbours and row ends": `${INNER} { const k = i * m + j; q[k] = p[k - m - 1] + p[k + m + 1] + p[i * m + m - 1] + p[i * m - 1] + p[(i + 1) * m - j]; }`,
  "three flat dimensions": `const plane = n * m; const cube = new Float32Array(3 * plane);
    for (let z = 1; z < 3; z++) ${IJ} cube[z * plane + i * m + j] = cube[((z - 1) * n + i) * m + j] + a[i][j]; return cube;`,
  "a constant stride": `const W = 16; const g = new Int32Array(W * W).fill(2.5);
    for (let i = 1; i < W; i++) for (let j = 0; j < W - 1; j++) g[i * W + j] += g[(i - 1) * W + j + 1]; return g;`,
  "a padded stride": `const t = new Float64Array((n + 1) * (m + 1)); ${IJ} t[(i + 1) * (m + 1) + j + 1] = t[i * (m + 1) + j] + a[i][j]; return t;`,
  "running subscripts": `let at = 0; for (let i = 0; i < n; i++) { let from = i * m; for (let j = 0; j < m; j++, from++) q[at++] = p[from] + at; } return at;`,
  "a flat sweep beside a strided one": `for (let t = 0; t < 3; t++) { q.fill(1); ${INNER} q[i * m + j] = p[(i - 1) * m + j] / 3;
    for (let k = 0; k < n * m; k++) p[k] += q[k]; q.set(p); }`,
  "subscripts that depend on data": `${IJ} { const k = Math.floor(a[i][j] * 20); if (k >= 0 && k < m) b[i][j] = v[k]; c[i][j] = v[(j + 1) % m]; }`,
  "buffers swapped through a temporary": `let cur = a, next = b, spare: number[][];
    for (let t = 0; t < n; t++) { ${INNER} next[i][j] = cur[i - 1][j] + cur[i][j + 1] * t; spare = cur; cur = next; next = spare; } return [cur === a, next === a];`,
  "three rotating buffers": `for (let t = n; t > 0; t--) { ${INNER} c[i][j] = 2 * b[i - 1][j] - a[i][j]; [a, b, c] = [b, c, a]; } return a;`,
  "rolling rows": `let prev = new Array(m + 1).fill(0), cur = new Array(m + 1).fill(0);
    for (let i = 1; i <= s.length; i++) { cur[0] = i; for (let j = 1; j <= m; j++) cur[j] = Math.min(prev[j], cur[j - 1]) + (s[i - 1] === "a" ? v[j - 1] : 1);
    [prev, cur] = [cur, prev]; } return prev[m];`,
  "buffers chosen by parity": `const both = [a, b]; for (let t = 0; t < 5; t++) ${INNER} both[(t + 1) % 2][i][j] = both[t & 1][i - 1][j] + 1;`,
  "a table that does not escape": `const d = Array(n + 1).fill(0).map(() => Array(m + 1).fill(false));
    for (let i = 0; i <= n; i++) d[i][0] = true;
    let count = 0;
    ${IJ} { d[i + 1][j + 1] = d[i][j] !== a[i][j] > 0; count += Number(d[i][j]); } return d[n][m] ? count : -count;`,
  "a counter that starts at -0": `for (let i = 0; i < n; i++) for (let j = -i; j <= 0; j++) a[i][j + i] = j;`,
  "a nest inside a loop that is not affine": `let sum = 0; for (let size = 1; size < n; size *= 2) for (let i = 0; i < size; i++) for (let j = 0; j < m; j++) sum += a[i][j]; return sum;`,
};
