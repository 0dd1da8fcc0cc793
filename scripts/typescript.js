// `node --import ./scripts/typescript.js program.js` lets a program import the sources under bindings/ without a build.
import { register } from "node:module";

register("./typescript-loader.js", import.meta.url);
