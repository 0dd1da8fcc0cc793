/**
 * The vertex patches of "rt0-poisson" with N cells along a side, from its mesh: a matrix whose rows list the edges and
 * triangles at each vertex. Vertex (i, j) has the colour (i + j) mod 3, and the rows go colour by colour.
 */
export function gridPatches(N) {
  const members = Array.from({ length: (N + 1) ** 2 }, () => []);
  const place = (v) => [v % (N + 1), Math.floor(v / (N + 1))];
  const [edges, triangles] = [[], []];
  for (const v of members.keys()) {
    const [right, up] = place(v).map((index) => index < N);
    if (right) edges.push([v, v + 1]);
    if (up) edges.push([v, v + N + 1]);
    if (right && up) {
      edges.push([v, v + N + 2]);
      triangles.push([v, v + 1, v + N + 2], [v, v + N + 2, v + N + 1]);
    }
  }
  [...edges, ...triangles].forEach((vertices, unknown) => vertices.forEach((v) => members[v].push(unknown)));
  const patches = [0, 1, 2].flatMap((colour) => members.filter((_, v) => (place(v)[0] + place(v)[1]) % 3 === colour));
  const colIdx = patches.flat();
  return {
    rows: patches.length,
    cols: edges.length + triangles.length,
    rowIdx: patches.flatMap((patch, row) => patch.map(() => row)),
    colIdx,
    values: colIdx.map(() => 1),
  };
}
