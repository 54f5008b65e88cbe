// Nests as they are commonly written. Each is the body of one function with these parameters; n is 6 and m is 5.
export const PARAMETERS = `n: number, m: number, a: number[][], b: number[][], v: number[], p: Float64Array,
  rgba: Uint8ClampedArray, s: string, t: string, grid: string[], alpha: number, zero: number`;

const I = "for (let i = 0; i < n; i++)";
const J = "for (let j = 0; j < m; j++)";
const K = "for (let k = 0; k < n; k++)";
const table = (rows, columns, fill = "0") =>
  `Array.from({ length: ${rows} }, () => new Array(${columns}).fill(${fill}))`;

export const NESTS = {
  "product with c[i] = []": `var c: number[][] = []; for (var i = 0; i < a.length; i++) { c[i] = [];
    for (var j = 0; j < b[0].length; j++) { var sum = 0; for (var k = 0; k < a[0].length; k++) sum += a[i][k] * b[k][j];
    c[i][j] = sum; } } return c;`,
  "product with new Array rows": `const c = new Array(n); ${I} { c[i] = new Array(m);
    ${J} { c[i][j] = 0; ${K} c[i][j] += a[i][k] * b[k][j]; } } return c;`,
  "product with pushed rows": `const c: number[][] = []; ${I} { const row: number[] = [];
    ${J} { let sum = 0; ${K} sum += a[i][k] * b[k][j]; row.push(sum); } c.push(row); } return c;`,
  "product with typed rows": `const c: Float32Array[] = []; ${I} { const row = new Float32Array(m);
    ${K} ${J} row[j] += a[i][k] * b[k][j]; c[i] = row; } return c;`,
  "transpose by pushes": `const c: number[][] = []; ${J} { c.push([]); ${I} c[j].push(a[i][j]); } return c;`,
  "dense layer over for...of": `const out: number[] = []; for (const weights of a) { let z = alpha;
    ${K} z += weights[k] * v[k]; out.push(Math.max(0, z)); } return out;`,
  "edit distance that grows its table": `const d: number[][] = []; for (let i = 0; i <= s.length; i++) { d[i] = [i];
    for (let j = 1; j <= t.length; j++) d[i][j] = i === 0 ? j
      : Math.min(d[i - 1][j] + 1, d[i][j - 1] + 1, d[i - 1][j - 1] + (s[i - 1] === t[j - 1] ? 0 : 1)); } return d;`,
  "0/1 knapsack": `const dp = ${table("n + 1", "m + 1")}; for (let i = 1; i <= n; i++) for (let w = 0; w <= m; w++) {
    if (v[i - 1] <= w) dp[i][w] = Math.max(dp[i - 1][w], dp[i - 1][w - v[i - 1]] + p[i - 1]); else dp[i][w] = dp[i - 1][w]; }
    return dp[n][m];`,
  "knapsack counting down": `const dp = new Array(m + 1).fill(0);
    ${I} for (let w = m; w >= v[i]; w--) dp[w] = Math.max(dp[w], dp[w - v[i]] + p[i]); return dp;`,
  "coin change": `const dp = new Array(m + 1).fill(Infinity); dp[0] = 0; for (let x = 1; x <= m; x++)
    for (const coin of v) if (coin <= x) dp[x] = Math.min(dp[x], dp[x - coin] + 1); return dp;`,
  "coin combinations": `const ways = new Array(m + 1).fill(0); ways[0] = 1;
    for (const coin of v) for (let x = coin; x <= m; x++) ways[x] += ways[x - coin]; return ways;`,
  "Needleman-Wunsch": `const h = ${table("s.length + 1", "t.length + 1")};
    for (let i = 1; i <= s.length; i++) for (let j = 1; j <= t.length; j++) h[i][j] = Math.max(h[i - 1][j] - alpha,
    h[i][j - 1] - alpha, h[i - 1][j - 1] + a[s.charCodeAt(i - 1) - 97][t.charCodeAt(j - 1) - 97]); return h;`,
  "dynamic time warping": `const d = ${table("n + 1", "m + 1", "Infinity")}; d[0][0] = 0;
    for (let i = 1; i <= n; i++) for (let j = Math.max(1, i - 2); j <= Math.min(m, i + 2); j++)
    d[i][j] = Math.abs(v[i - 1] - p[j - 1]) + Math.min(d[i - 1][j], d[i][j - 1], d[i - 1][j - 1]); return d[n][m];`,
  Viterbi: `const back = ${table("n", "m")}; for (let i = 1; i < n; i++) ${J} { let best = -Infinity, from = 0;
    for (let k = 0; k < m; k++) { const x = b[i - 1][k] * a[k][j]; if (x > best) { best = x; from = k; } }
    b[i][j] = best * a[j][v[i]]; back[i][j] = from; } return back;`,
  "k-means assignment": `const labels: number[] = new Array(n); ${I} { let best = Infinity, label = -1;
    ${J} { let d = 0; ${K} d += (a[i][k] - b[j][k]) ** 2; if (d < best) { best = d; label = j; } } labels[i] = label; } return labels;`,
  "n-body forces": `${I} for (let j = i + 1; j < n; j++) { const dx = a[j][0] - a[i][0], dy = a[j][1] - a[i][1];
    const g = 1 / Math.sqrt(dx * dx + dy * dy + alpha); b[i][0] += g * dx; b[j][0] -= g * dx; }`,
  "max pooling": `const out: number[][] = []; for (let y = 0; y < n / 2; y++) { out[y] = []; for (let x = 0; x < n / 2; x++) {
    let top = -Infinity; for (let dy = 0; dy < 2; dy++) for (let dx = 0; dx < 2; dx++) top = Math.max(top, a[y * 2 + dy][x * 2 + dx]);
    out[y][x] = top; } } return out;`,
  "convolution layer": `const input = [a, b], kernels = [[a, b], [b, a]];
    const out = Array.from({ length: 2 }, () => ${table("n - 2", "m - 2")});
    for (let o = 0; o < kernels.length; o++) for (let y = 0; y < n - 2; y++) for (let x = 0; x < m - 2; x++)
    for (let c = 0; c < input.length; c++) for (let ky = 0; ky < 3; ky++) for (let kx = 0; kx < 3; kx++)
    out[o][y][x] += input[c][y + ky][x + kx] * kernels[o][c][ky][kx]; return out;`,
  "Levenshtein with two rows": `let prev = Array.from({ length: t.length + 1 }, (_, j) => j), cur = new Array<number>(t.length + 1);
    for (let i = 0; i < s.length; i++) { cur[0] = i + 1; for (let j = 0; j < t.length; j++)
    cur[j + 1] = Math.min(cur[j] + 1, prev[j + 1] + 1, prev[j] + (s[i] === t[j] ? 0 : 1));
    const swap = prev; prev = cur; cur = swap; } return prev[t.length];`,
  "LU with a factor": `${K} for (let i = k + 1; i < n; i++) { const f = (a[i][k] /= a[k][k]);
    for (let j = k + 1; j < n; j++) a[i][j] -= f * a[k][j]; }`,
  "rows by entries()": `for (const [i, row] of a.entries()) for (const [j, x] of row.entries()) b[j][i] += x * v[i];`,
  "box blur with clamped borders": `${I} ${J} { let sum = 0; for (let dy = -1; dy <= 1; dy++) for (let dx = -1; dx <= 1; dx++)
    sum += a[Math.min(n - 1, Math.max(0, i + dy))][Math.min(m - 1, Math.max(0, j + dx))]; b[i][j] = sum / 9; }`,
  "edges in RGBA": `const out = new Uint8ClampedArray(rgba.length); for (let y = 1; y < n - 1; y++) for (let x = 1; x < m - 1; x++)
    for (let c = 0; c < 3; c++) { const gx = rgba[(y * m + x + 1) * 4 + c] - rgba[(y * m + x - 1) * 4 + c];
    const gy = rgba[((y + 1) * m + x) * 4 + c] - rgba[((y - 1) * m + x) * 4 + c]; out[(y * m + x) * 4 + c] = Math.sqrt(gx * gx + gy * gy); } return out;`,
  "toroidal Life": `${I} ${J} { let live = 0; for (let dy = -1; dy <= 1; dy++) for (let dx = -1; dx <= 1; dx++)
    if (dx !== 0 || dy !== 0) live += a[(i + dy + n) % n][(j + dx + m) % m] > 0.5 ? 1 : 0; b[i][j] = live === 3 ? 1 : 0; }`,
  "red-black SOR": `for (let colour = 0; colour < 2; colour++) for (let i = 1; i < n - 1; i++)
    for (let j = 1 + ((i + colour) % 2); j < m - 1; j += 2) a[i][j] += alpha * (a[i - 1][j] + a[i + 1][j] + a[i][j - 1] + a[i][j + 1] - 4 * a[i][j]);`,
  "wave equation": `let old = a[0].slice(), now = a[1].slice(), next = a[2].slice(); ${J} { for (let x = 1; x < n - 1; x++)
    next[x] = 2 * now[x] - old[x] + alpha * (now[x - 1] - 2 * now[x] + now[x + 1]); [old, now, next] = [now, next, old]; } return [old, now];`,
  "Gauss-Jordan": `${K} { const pivot = a[k][k]; ${J} a[k][j] /= pivot;
    ${I} { if (i === k) continue; const factor = a[i][k]; ${J} a[i][j] -= factor * a[k][j]; } }`,
  "attention scores": `const scores: number[][] = []; ${I} { const row = new Array<number>(m).fill(0); let total = 0;
    ${J} { ${K} row[j] += a[i][k] * b[j][k]; row[j] = Math.exp(row[j] / Math.sqrt(n)); total += row[j]; }
    ${J} row[j] /= total; scores.push(row); } return scores;`,
  "Pascal's triangle": `const c = ${table("n", "n")}; ${I} { c[i][0] = 1; for (let j = 1; j <= i; j++) c[i][j] = c[i - 1][j - 1] + c[i - 1][j]; } return c;`,
  "palindromic subsequence": `const l = s.length, dp = ${table("l", "l")}; for (let i = l - 1; i >= 0; i--) { dp[i][i] = 1;
    for (let j = i + 1; j < l; j++) dp[i][j] = s[i] === s[j] ? dp[i + 1][j - 1] + 2 : Math.max(dp[i + 1][j], dp[i][j - 1]); } return dp[0][l - 1];`,
  "a Matrix class": `class Matrix { constructor(public rows: number, public cols: number, public data = new Float64Array(rows * cols)) {}
    times(other: Matrix) { const out = new Matrix(this.rows, other.cols);
    for (let i = 0; i < this.rows; i++) for (let j = 0; j < other.cols; j++) for (let k = 0; k < this.cols; k++)
    out.data[i * out.cols + j] += this.data[i * this.cols + k] * other.data[k * other.cols + j]; return out; } }
    return new Matrix(n, m, p.slice()).times(new Matrix(m, n, p.slice())).data;`,
  "a prefix-sum table left unfilled": `const sums: number[][] = Array.from({ length: n + 1 }, () => new Array(m + 1));
    for (let i = 0; i <= n; i++) for (let j = 0; j <= m; j++)
    sums[i][j] = i === 0 || j === 0 ? 0 : a[i - 1][j - 1] + sums[i - 1][j] + sums[i][j - 1] - sums[i - 1][j - 1]; return sums;`,
  "mirrored flat rows": `const out = new Float64Array(n * m); ${I} ${J} out[i * m + (m - 1 - j)] = p[i * m + j]; return out;`,
  "a fraction in a condition": `${I} ${J} if (alpha > 0) a[i][j] *= alpha;`,
  "an affine test before one on data": `${I} ${J} if (j > 0 && a[i][j] > alpha) b[i][j - 1] = a[i][j];`,
  "a temporary without a value": `let x: number; ${I} ${J} { x = a[i][j] * 2; b[i][j] = x * x; }`,
  "paths through a grid of strings": `for (let i = 1; i < grid.length; i++) for (let j = 1; j < grid[0].length; j++)
    a[i][j] = grid[i][j] === "#" ? 0 : a[i - 1][j] + a[i][j - 1];`,
};
