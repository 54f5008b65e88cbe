import { everything } from "./everything.js";

void everything(".").then((report) => console.log(JSON.stringify(report)));
