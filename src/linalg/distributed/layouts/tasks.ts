// Registers the library tasks of layouts, for src/executor.ts.
import "./collect.js";
import "./entries.js";
import "./regrid.js";
import "./rows.js";
import "./sources.js";
import "./wrap.js";
