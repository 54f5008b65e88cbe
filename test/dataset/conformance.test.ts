import { threads } from "../../src/runtime/engines/threads/engine.js";
import { conformance } from "./conformance.js";
import { inlineEngine } from "./inline-engine.js";

conformance("inline", () => inlineEngine());
conformance("threads", () => threads({ threads: 2 }));
conformance("spilling threads", () => threads({ threads: 3, memoryLimit: 2 ** 16 }));
