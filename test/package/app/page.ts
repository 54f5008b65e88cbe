const worker = new Worker(new URL("./page-worker.ts", import.meta.url), { type: "module" });
worker.onmessage = ({ data }) => console.info(JSON.stringify(data));
worker.onerror = ({ message }) => console.info(JSON.stringify(message ?? "the worker did not load"));
