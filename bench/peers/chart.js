const SERIES = [
  { key: "peer", label: "PETSc, best configuration", colour: "#9aa3ad" },
  { key: "one", label: "saddlepoint, one thread", colour: "#1f6fd0" },
  { key: "two", label: "saddlepoint, two threads", colour: "#79b4f2" },
];
const [WIDTH, LEFT, TOP, BAR, GAP] = [720, 100, 64, 17, 16];

/** A bar chart of the times, as SVG. */
export function timeChart(rows) {
  const scale = (WIDTH - LEFT - 70) / Math.max(...rows.map(({ peer }) => peer.seconds));
  const pitch = SERIES.length * BAR + GAP;
  const height = TOP + rows.length * pitch;
  const text = (x, y, content, more = "") => `<text x="${x.toFixed(1)}" y="${y}" ${more}>${content}</text>`;
  const bar = (x, y, width, colour) =>
    `<rect x="${x}" y="${y}" width="${width.toFixed(1)}" height="${BAR - 3}" fill="${colour}"/>`;
  const legend = SERIES.flatMap(({ label, colour }, s) => [
    bar(LEFT + 200 * s, 36, 14, colour),
    text(LEFT + 200 * s + 20, 48, label),
  ]);
  const bars = rows.flatMap((row, r) => [
    text(LEFT - 10, TOP + r * pitch + 29, row.kind, 'text-anchor="end"'),
    ...SERIES.flatMap(({ key, colour }, s) => {
      const [y, { seconds }] = [TOP + r * pitch + s * BAR, row[key]];
      return [
        bar(LEFT, y, scale * seconds, colour),
        text(LEFT + scale * seconds + 6, y + 12, `${seconds.toFixed(2)} s`),
      ];
    }),
  ]);
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" width="${WIDTH}" font-family="sans-serif" font-size="12" fill="#222">`,
    `<rect width="100%" height="100%" fill="#fff"/>`,
    text(
      LEFT,
      22,
      "Set-up plus solve to a true residual of 1e-8; shorter is better",
      'font-size="14" font-weight="bold"',
    ),
    ...legend,
    ...bars,
    "</svg>\n",
  ].join("\n");
}
