// Builds dist/: the WASM module, one bundle per entry point and the type declarations.
// With --kernels it stops after the WASM module, which is all that the unit tests need.
import { execFileSync } from "node:child_process";
import { chmodSync, copyFileSync, existsSync, rmSync, writeFileSync } from "node:fs";
import { build } from "esbuild";
import { compileEngine, compileStandalone } from "./compile.js";
import { embedScript } from "./embed.js";

const ENTRY_POINTS = {
  index: "bindings/index.ts",
  core: "bindings/core/index.ts",
  problems: "bindings/problems/index.ts",
  fem: "bindings/fem/index.ts",
  cli: "bindings/cli/main.ts",
};

await compileEngine();
const helperScript = await embedScript("bindings/engine/threads/helper.ts", "bindings/engine/generated/helper.ts");

if (!process.argv.includes("--kernels")) {
  rmSync("dist", { recursive: true, force: true });
  // A few bundles load many times faster than some hundred modules.
  await build({
    entryPoints: Object.fromEntries(Object.entries(ENTRY_POINTS).filter(([, path]) => existsSync(path))),
    outdir: "dist",
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "neutral",
    target: "es2022",
    packages: "external",
    external: ["node:*"],
    logLevel: "warning",
  });
  writeFileSync("dist/thread.js", helperScript);
  await compileStandalone();
  for (const name of ["engine.wasm", "kernels.wasm"]) copyFileSync(`build/${name}`, `dist/${name}`);
  if (existsSync("dist/cli.js")) chmodSync("dist/cli.js", 0o755);
  execFileSync(process.execPath, ["node_modules/typescript/bin/tsc"], { stdio: "inherit" });
}
