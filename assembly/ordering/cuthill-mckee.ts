import { scratch } from "../memory/heap";
import { Doubles, Ints } from "../memory/span";
import { Csr } from "../sparse/csr";
import { sortEntries } from "../sparse/sort";

const UNSEEN = -1;
/** The search for a far vertex nearly always settles in two or three rounds. */
const MOST_SEARCHES = 8;

function degree(G: Csr, v: i32): i32 {
  return G.rowPtr[v + 1] - G.rowPtr[v];
}

/** Appends the unseen neighbours of v to the `count` vertices in `queue`; returns the new count. */
function visit(G: Csr, v: i32, depth: Ints, queue: Ints, count: i32): i32 {
  for (let k = G.rowPtr[v], end = G.rowPtr[v + 1]; k < end; k++) {
    const neighbour = G.colIdx[k];
    if (depth[neighbour] != UNSEEN) continue;
    depth[neighbour] = depth[v] + 1;
    queue[count++] = neighbour;
  }
  return count;
}

/** George and Liu's search for one end of a long path: go to the thinnest of the farthest vertices while that helps. */
function findFarVertex(G: Csr, root: i32, depth: Ints, queue: Ints): i32 {
  for (let search = 0, reach = -1; search < MOST_SEARCHES; search++) {
    let count = 1;
    queue[0] = root;
    depth[root] = 0;
    for (let head = 0; head < count; head++) count = visit(G, queue[head], depth, queue, count);
    let far = queue[count - 1];
    const farthest = depth[far];
    for (let k = count - 1; k >= 0; k--) {
      const v = queue[k];
      if (depth[v] == farthest && degree(G, v) < degree(G, far)) far = v;
      depth[v] = UNSEEN;
    }
    if (farthest <= reach) break;
    reach = farthest;
    root = far;
  }
  return root;
}

function sortByDegree(G: Csr, count: i32, vertices: Ints, carried: Doubles): void {
  for (let k = 0; k < count; k++) {
    carried[k] = vertices[k];
    vertices[k] = degree(G, vertices[k]);
  }
  sortEntries(count, vertices, carried);
  for (let k = 0; k < count; k++) vertices[k] = <i32>carried[k];
}

/** The reverse Cuthill-McKee order of a symmetric pattern: order[k] is the vertex that comes k-th. */
export function reverseCuthillMcKee(G: Csr, order: Ints): void {
  const n = G.rows;
  const depth = scratch<i32>(n).fill(n, UNSEEN);
  const carried = scratch<f64>(n);
  for (let seed = 0, count = 0; seed < n; seed++) {
    if (depth[seed] != UNSEEN) continue;
    const root = findFarVertex(G, seed, depth, order.from(count));
    depth[root] = 0;
    order[count] = root;
    for (let head = count++; head < count; head++) {
      const known = count;
      count = visit(G, order[head], depth, order, count);
      sortByDegree(G, count - known, order.from(known), carried);
    }
  }
  for (let k = 0; k < n / 2; k++) order.swap(k, n - 1 - k);
}
