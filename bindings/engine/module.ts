import { SaddlepointError } from "../base/errors.ts";
import { Arena } from "./arena.ts";
import { MODULE_BASE64, type Kernels } from "./generated/module.ts";
import { heap } from "./heap.ts";

const scratch = new Arena();

const host = {
  allocateBytes: (bytes: number, temporary: number): number => (temporary ? scratch : Arena.current).allocate(bytes),
  resizeBytes: (address: number, bytes: number): number => heap.resize(address >>> 0, bytes),
  releaseBytes: (address: number): void => heap.release(address >>> 0),
};

let instance: Kernels | undefined;

export function moduleBytes(): Uint8Array<ArrayBuffer> {
  if (typeof Buffer === "function") return new Uint8Array(Buffer.from(MODULE_BASE64, "base64"));
  const text = atob(MODULE_BASE64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

export function moduleImports(): WebAssembly.Imports {
  return { host, env: { memory: heap.memory } };
}

export function useInstance({ exports }: WebAssembly.Instance): Kernels {
  return (instance = exports as unknown as Kernels);
}

function compileNow(): Kernels {
  try {
    return useInstance(new WebAssembly.Instance(new WebAssembly.Module(moduleBytes()), moduleImports()));
  } catch (cause) {
    throw new SaddlepointError("unsupported-platform", `WebAssembly with SIMD could not be started: ${cause}`, {
      cause,
    });
  }
}

/** The exports of assembly/index.ts, compiled on first use. Call those that allocate through `withScratch`. */
export function kernels(): Kernels {
  return instance ?? compileNow();
}

/** Calls kernels that allocate, and releases their scratch blocks afterwards, also when they throw. */
export function withScratch<T>(call: (kernels: Kernels) => T): T {
  try {
    return call(kernels());
  } finally {
    scratch.clear();
  }
}
