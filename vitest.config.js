import { defineConfig } from "vitest/config";

/** These tests fill and watch the one linear memory, so each file needs a fresh copy of the library. */
const OWN_MEMORY = "test/robustness/*.test.js";

export default defineConfig({
  test: {
    maxWorkers: "100%",
    testTimeout: 120_000,
    hookTimeout: 120_000,
    projects: [
      {
        extends: true,
        test: { name: "shared", include: ["test/**/*.test.js"], exclude: [OWN_MEMORY], isolate: false },
      },
      { extends: true, test: { name: "isolated", include: [OWN_MEMORY] } },
    ],
  },
});
