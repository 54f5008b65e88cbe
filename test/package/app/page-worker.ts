import { inCore } from "./in-core.js";

void inCore().catch(String).then((report) => self.postMessage(report));
