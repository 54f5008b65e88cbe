// Runs the samples of docs/browser.md in a worker, as a page would use them, and logs the result.
import "manual-samples";
import { floydWarshall } from "../../examples/floyd-warshall.js";

if (typeof document === "undefined") {
  console.log = (...words) => self.postMessage(words.join(" ").trim());
} else {
  const expected = Array.from({ length: 301 }, (_, i) => Array.from({ length: 301 }, (_, j) => 2 + Math.sin(i * j)));
  const worker = new Worker("/app.js", { type: "module" });
  const logged: string[] = [];
  worker.onerror = ({ message }) => console.info(JSON.stringify({ error: message }));
  worker.onmessage = ({ data }) => {
    if (typeof data === "string") return void logged.push(data);
    const same = JSON.stringify(data) === JSON.stringify(expected);
    console.info(JSON.stringify({ result: { same, logged, cores: navigator.hardwareConcurrency } }));
  };
  worker.postMessage(expected);
  floydWarshall(expected);
}
