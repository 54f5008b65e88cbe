// All that an executor runs. `npm run build` bundles it into one script, which engines send with a job.
export { serveSpark } from "./runtime/engines/spark/executor.js";
export { serveThread } from "./runtime/engines/threads/executor.js";

// Each of these registers its library tasks.
import "./runtime/dataset/steps.js";
import "./runtime/distributed/tasks.js";
import "./runtime/distributed/tile-tasks.js";
import "./runtime/tiled/entries.js";
import "./runtime/tiled/regrid.js";
import "./runtime/tiled/tasks.js";
import "./runtime/dataset/relational.js";
import "./linalg/distributed/layouts/tasks.js";
import "./linalg/distributed/products/tasks.js";
import "./linalg/distributed/qr/tasks.js";
import "./linalg/distributed/operators/tasks.js";
import "./linalg/randomized/passes.js";
import "./io/matrix/parts/tasks.js";
