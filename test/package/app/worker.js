import { run } from "./tasks.js";

self.onmessage = async ({ data }) => postMessage(await run(data));
