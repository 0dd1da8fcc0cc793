import { integer, withDefault } from "../method/parameters.ts";

const MODULUS = 2 ** 31 - 1;

export const seed = withDefault(integer("Seed of the random entries", 1, MODULUS - 1), 1);

/** The Lehmer generator with multiplier 48271. Its first draws are small, so ten are thrown away. */
export class RandomStream {
  private state: number;

  constructor(seed: number) {
    this.state = seed;
    for (let k = 0; k < 10; k++) this.uniform();
  }

  /** A number in (0, 1). */
  uniform(): number {
    this.state = (48271 * this.state) % MODULUS;
    return this.state / MODULUS;
  }

  /** Standard normal numbers, each from two draws (Box and Muller). */
  normals(length: number): Float64Array {
    const normal = (): number => Math.sqrt(-2 * Math.log(this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
    return Float64Array.from({ length }, normal);
  }
}
