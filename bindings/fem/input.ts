import { SaddlepointError, describeValue } from "../base/errors.ts";
import { isList, type Numbers } from "../base/matrix.ts";
import { parameter, readSettings, type Parameter, type ParameterSet, type Settings } from "../method/parameters.ts";
import { readInner } from "../solver/read-options.ts";

/** A constant, or a function of position. In two dimensions z is 0. */
export type ScalarData = number | ((x: number, y: number, z: number) => number);
export type VectorData = Numbers | ((x: number, y: number, z: number) => Numbers);

/** Writes the components of a function at `point` to output[0], output[stride], … */
export type Sampler = (point: Float64Array, output: Float64Array, offset: number, stride: number) => void;

export function invalidInput(message: string): SaddlepointError {
  return new SaddlepointError("invalid-input", message);
}

export function readFemOptions<P extends ParameterSet>(fields: P, given: unknown = {}): Settings<P> {
  return readSettings(fields, given, "options", readInner);
}

export function data(summary: string): Parameter<ScalarData | VectorData, ScalarData | VectorData | undefined> {
  return parameter(
    summary,
    "a constant or a function of (x, y, z)",
    (value) => typeof value === "function" || typeof value === "number" || isList(value),
  );
}

function describeSample(value: unknown): string {
  return isList(value) ? `[${Array.from(value, describeValue).slice(0, 10).join(", ")}]` : describeValue(value);
}

/** Wraps a caller's data so that every value is checked. The number 0 stands for zero in any number of components. */
export function sampler(given: ScalarData | VectorData, components: number, name: string): Sampler {
  const constant = given === 0 ? new Float64Array(components) : given;
  const evaluate = typeof constant === "function" ? constant : () => constant;
  const refuse = (point: Float64Array, value: unknown): never => {
    const expected = components === 1 ? "a finite number" : `an array of ${components} finite numbers`;
    throw invalidInput(`${name} is ${describeSample(value)} at (${point.join(", ")}); it must be ${expected}.`);
  };
  return (point, output, offset, stride) => {
    const value = evaluate(point[0], point[1], point.length > 2 ? point[2] : 0);
    if (typeof value === "number") {
      if (components > 1 || !Number.isFinite(value)) refuse(point, value);
      output[offset] = value;
      return;
    }
    if (value?.length !== components) refuse(point, value);
    for (let c = 0; c < components; c++) {
      if (!Number.isFinite(value[c])) refuse(point, value);
      output[offset + c * stride] = value[c];
    }
  };
}

/** A copy of `count` finite numbers. */
export function finiteNumbers(given: unknown, name: string, count?: number): Float64Array {
  if (!isList(given)) throw invalidInput(`${name} must be an array of numbers, not ${describeValue(given)}.`);
  if (given.length !== (count ?? given.length)) {
    throw invalidInput(`${name} has ${given.length} entries; it needs ${count}.`);
  }
  for (let i = 0; i < given.length; i++) {
    if (!Number.isFinite(given[i]))
      throw invalidInput(`${name}[${i}] is ${describeValue(given[i])}; it must be finite.`);
  }
  return new Float64Array(given as Numbers);
}
