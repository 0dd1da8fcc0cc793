/** The edges or sides of a mesh, numbered in the order in which the cells first meet them. */
export interface Entities {
  count: number;
  /** For each cell, the number of each of its local entities. */
  ofCell: Int32Array;
}

/** Local vertices of the sides, by dimension. Side i lies opposite vertex i. */
// prettier-ignore
export const SIDES = {
  2: [[1, 2], [0, 2], [0, 1]],
  3: [[1, 2, 3], [0, 2, 3], [0, 1, 3], [0, 1, 2]],
};

// prettier-ignore
export const EDGES = {
  2: SIDES[2],
  3: [[0, 1], [0, 2], [0, 3], [1, 2], [1, 3], [2, 3]],
};

/** Gives one number to all pairs or triples `local` that have the same vertices. */
export function numberEntities(cells: Int32Array, corners: number, vertexCount: number, local: number[][]): Entities {
  const ofCell = new Int32Array((cells.length / corners) * local.length);
  // Each vertex heads a chain of the entities whose lowest vertex it is.
  const head = new Int32Array(vertexCount).fill(-1);
  const [next, highest, middle] = [0, 1, 2].map(() => new Int32Array(ofCell.length));
  let count = 0;
  for (let start = 0, slot = 0; start < cells.length; start += corners) {
    for (let i = 0; i < local.length; i++, slot++) {
      const a = cells[start + local[i][0]];
      const b = cells[start + local[i][1]];
      const c = cells[start + local[i][local[i].length - 1]];
      const low = Math.min(a, b, c);
      const high = Math.max(a, b, c);
      const between = local[i].length === 3 ? a + b + c - low - high : 0;
      let entity = head[low];
      while (entity >= 0 && (highest[entity] !== high || middle[entity] !== between)) entity = next[entity];
      if (entity < 0) {
        entity = count++;
        highest[entity] = high;
        middle[entity] = between;
        next[entity] = head[low];
        head[low] = entity;
      }
      ofCell[slot] = entity;
    }
  }
  return { count, ofCell };
}

/** A slot is cell · corners + local side. Returns for each slot the one across its side, or −1 on the boundary. */
export function pairSides({ count, ofCell }: Entities): Int32Array {
  const first = new Int32Array(count).fill(-1);
  const across = new Int32Array(ofCell.length).fill(-1);
  for (let slot = 0; slot < ofCell.length; slot++) {
    const other = first[ofCell[slot]];
    if (other < 0) first[ofCell[slot]] = slot;
    else {
      across[slot] = other;
      across[other] = slot;
    }
  }
  return across;
}
