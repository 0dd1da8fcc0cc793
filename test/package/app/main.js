// A user's page. It calls the library on the main thread and in a worker of its own, and publishes what happened.
import { run } from "./tasks.js";

function inWorker(task) {
  const worker = new Worker(new URL("./worker.js", import.meta.url), { type: "module" });
  worker.postMessage(task);
  return new Promise((resolve, reject) => {
    worker.onmessage = ({ data }) => resolve(data);
    worker.onerror = ({ message }) => reject(new Error(message));
  }).finally(() => worker.terminate());
}

window.app = { onMainThread: run, inWorker };
