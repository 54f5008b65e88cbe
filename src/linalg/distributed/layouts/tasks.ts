// Registers the library tasks of layouts, for src/executor.ts.
import "./collect.js";
import "./regrid.js";
import "./sources.js";
