// Builds the playground into build/playground and serves it on this machine only.
import { preview } from "vite";
import { buildPlayground } from "./build.js";

const outDir = "build/playground";
await buildPlayground(outDir);
const server = await preview({ configFile: false, build: { outDir }, preview: { host: "127.0.0.1" } });
console.log(
  `The playground runs at ${server.resolvedUrls.local[0]} (Ctrl+C stops it). Its static files are in ${outDir}.`,
);
