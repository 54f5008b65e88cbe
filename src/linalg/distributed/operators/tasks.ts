// Registers the operators' library tasks.
import "./cells.js";
import "./map-block.js";
import "./rearrange.js";
import "./row-keys.js";
import "./statistics.js";
import "./stored.js";
