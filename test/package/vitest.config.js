import { defineConfig } from "vitest/config";

// Checks of the packed package, installed outside the checkout. They are slow and need Chromium.
export default defineConfig({
  test: {
    include: ["test/package/*.check.js"],
    globalSetup: "test/package/install.js",
    fileParallelism: false,
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
