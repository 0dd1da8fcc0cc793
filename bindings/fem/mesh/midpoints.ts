import { SaddlepointError } from "../../base/errors.ts";
import type { SimplexMesh } from "./mesh.ts";

/** An edge shorter than this share of its coordinates has too few digits left to be halved. */
const SHORTEST = 2 ** -44;

/** The vertices of a mesh, followed by the midpoints of the edges that have been cut. */
export class Midpoints {
  readonly coordinates: number[];
  private readonly dimension: number;
  private readonly first: number;
  /** Each vertex heads a chain of the midpoints of its edges to higher vertices. */
  private readonly head: number[];
  private readonly next: number[] = [];
  private readonly farEnd: number[] = [];

  constructor({ dimension, vertices, vertexCount }: SimplexMesh) {
    this.coordinates = Array.from(vertices);
    this.dimension = dimension;
    this.first = vertexCount;
    this.head = Array.from(new Int32Array(vertexCount).fill(-1));
  }

  get count(): number {
    return this.next.length;
  }

  /** The midpoint of the edge from a to b, or −1 where that has not been cut. */
  find(a: number, b: number): number {
    const high = Math.max(a, b);
    let entry = this.head[Math.min(a, b)];
    while (entry >= 0 && this.farEnd[entry] !== high) entry = this.next[entry];
    return entry < 0 ? -1 : this.first + entry;
  }

  /** The midpoint of the edge from a to b, which is made if it is new. */
  cut(a: number, b: number): number {
    const known = this.find(a, b);
    if (known >= 0) return known;
    const { dimension: d, coordinates, head } = this;
    let length = 0;
    let size = 1e-80;
    for (let axis = 0; axis < d; axis++) {
      const from = coordinates[a * d + axis];
      const to = coordinates[b * d + axis];
      coordinates.push((from + to) / 2);
      length += Math.abs(to - from);
      size += Math.abs(to);
    }
    if (length < SHORTEST * size) {
      const place = coordinates.slice(-d).join(", ");
      throw new SaddlepointError(
        "limit-exceeded",
        `The cells at (${place}) are too small to be cut in double precision.`,
      );
    }
    this.farEnd.push(Math.max(a, b));
    head[Math.min(a, b)] = this.next.push(head[Math.min(a, b)]) - 1;
    return head.push(-1) - 1;
  }
}
