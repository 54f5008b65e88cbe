// Registers the operators' library tasks.
import "./cells.js";
import "./map-block.js";
import "./statistics.js";
import "./stored.js";
