import { Arena } from "../arena.ts";
import { Indices } from "../indices.ts";
import { kernels } from "../module.ts";
import { partsFor, runParts } from "../parts.ts";
import { SparseMatrix } from "../sparse-matrix.ts";
import { Vector } from "../vector.ts";

// The steps of smoothed aggregation; assembly/multigrid has the mathematics.

/** Builds a matrix whose shares each write a segment of their own, and starts over with more room if one runs out. */
function inSegments(
  [rows, cols]: [number, number],
  parts: number,
  firstRoom: number,
  fill: (matrix: number, room: number) => number,
): SparseMatrix {
  for (let room = Math.ceil(firstRoom); ; room *= 2) {
    const unfinished = SparseMatrix.uninitialized(rows, cols, Math.min(parts * room, 2 ** 31 - 1));
    if (fill(unfinished.address, room) === 0) {
      kernels().closeSegments(unfinished.address, parts, room);
      return new SparseMatrix(unfinished.address);
    }
    unfinished.release();
  }
}

/** R A P, with sorted rows whatever those of the factors are. */
export function galerkinProduct(R: SparseMatrix, A: SparseMatrix, P: SparseMatrix): SparseMatrix {
  const parts = partsFor(A.entries);
  const work = Vector.uninitialized((parts * kernels().galerkinScratchBytes(A.rows)) / 8);
  const coarse = inSegments([R.rows, P.cols], parts, (0.75 * A.entries) / parts + P.cols + 1, (C, room) =>
    runParts(kernels().galerkinProduct, parts, C, room, R.address, A.address, P.address, work.address),
  );
  work.release();
  return coarse;
}

export interface Aggregation {
  count: number;
  /** The aggregate of each unknown, or −1. */
  aggregateOf: Indices;
  /** From which pull on an entry is strong, for each row. */
  cut: Vector;
  /** An upper bound for ρ(diag(A)⁻¹A). */
  bound: number;
}

export function aggregate(A: SparseMatrix, diagonal: Vector, z: Vector, threshold: number): Aggregation {
  const parts = partsFor(A.entries);
  const [cut, bounds] = [Vector.uninitialized(A.rows), Vector.uninitialized(parts)];
  const [founders, aggregateOf] = [Indices.uninitialized(A.rows), Indices.uninitialized(A.rows)];
  runParts(
    kernels().findStrength,
    parts,
    A.address,
    diagonal.address,
    z.address,
    threshold,
    cut.address,
    bounds.address,
  );
  const count = kernels().foundAggregates(A.address, z.address, cut.address, founders.address);
  runParts(kernels().joinAggregates, parts, A.address, z.address, founders.address, aggregateOf.address);
  founders.release();
  return { count, aggregateOf, cut, bound: bounds.max() };
}

/** The prolongator of a scalar problem, with unsorted rows, and the near-null vector that it takes to z. */
export function scalarProlongator(
  A: SparseMatrix,
  diagonal: Vector,
  z: Vector,
  { count, aggregateOf, cut }: Aggregation,
  omega: number,
): { P: SparseMatrix; z: Vector } {
  const [weights, coarseZ] = [Vector.uninitialized(A.rows), Vector.uninitialized(count)];
  const groups = aggregateOf.address;
  kernels().tentativeWeights(A.rows, count, groups, diagonal.address, z.address, weights.address, coarseZ.address);
  const parts = partsFor(A.entries);
  const P = inSegments([A.rows, count], parts, Math.min(A.entries + A.rows, 8 * A.rows) / parts + 256, (P, room) =>
    runParts(
      kernels().smoothProlongator,
      parts,
      P,
      room,
      A.address,
      z.address,
      cut.address,
      groups,
      weights.address,
      omega,
    ),
  );
  return { P, z: coarseZ };
}

/** Unknowns in nodes, with `width` near-null vectors that are stored unknown by unknown. */
export interface Nodes {
  count: number;
  nodeOf: Indices;
  width: number;
  Z: Vector;
}

function membership(groups: number, groupOf: Indices, weights: Vector): SparseMatrix {
  return SparseMatrix.build((k) => k.membershipMatrix(groupOf.length, groups, groupOf.address, weights.address));
}

/** Aggregates whole nodes by the norms of their blocks, and returns the tentative prolongator with its coarse nodes. */
export function nodalTentative(
  A: SparseMatrix,
  diagonal: Vector,
  nodes: Nodes,
  threshold: number,
): { T: SparseMatrix; nodes: Nodes } {
  return Arena.temporarily((outer) => {
    const squares = A.scaled(1);
    squares.values.setProduct(squares.values, squares.values);
    const E = membership(nodes.count, nodes.nodeOf, diagonal.clone().invert());
    const G = galerkinProduct(E.transposed(), squares, E);
    kernels().signedRoots(G.address);
    const { count, aggregateOf } = aggregate(G, G.diagonal(), Vector.uninitialized(G.rows).fill(1), threshold);

    const groupOf = Indices.from(nodes.nodeOf.toArray());
    kernels().composeGroups(A.rows, groupOf.address, aggregateOf.address);
    const members = membership(count, groupOf, diagonal).transposed();
    const { width } = nodes;
    const Z = Vector.zeros(count * width * width).moveTo(outer);
    const nodeOf = Indices.uninitialized(count * width).moveTo(outer);
    const padded = SparseMatrix.build((k) =>
      k.factorAggregates(members.address, width, nodes.Z.address, Z.address, nodeOf.address),
    );
    return { T: padded.pruned().moveTo(outer), nodes: { count, nodeOf: nodeOf.slice(0, padded.cols), width, Z } };
  });
}
