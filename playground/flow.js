// Draws a velocity field: its speed as colour, and streamlines over that.

const WIDTH = 700;
/** From rest to the highest speed. */
const RAMP = [
  [255, 255, 250],
  [253, 236, 178],
  [250, 190, 110],
  [238, 125, 72],
  [200, 48, 52],
];
/** Streamlines keep about this many pixels apart. */
const SPACING = 16;
const STEP = 2;

/** For each of `count` pixels along a side, the grid interval that holds it and how far in it lies. */
function locate(grid, count) {
  let cell = 0;
  return Array.from({ length: count }, (_, pixel) => {
    const position = grid[0] + ((grid.at(-1) - grid[0]) * (pixel + 0.5)) / count;
    while (grid[cell + 1] < position) cell++;
    return [cell, (position - grid[cell]) / (grid[cell + 1] - grid[cell])];
  });
}

/** The velocity at a pixel, by bilinear interpolation, with y pointing down as on the canvas. */
function sampler({ x, y, u, v }, width, height) {
  const [columns, rows] = [locate(x, width), locate(y, height).reverse()];
  return (column, row) => {
    const [[i, s], [j, t]] = [columns[Math.floor(column)], rows[Math.floor(row)]];
    const [below, above] = [j * x.length + i, (j + 1) * x.length + i];
    const at = (f) => (1 - t) * ((1 - s) * f[below] + s * f[below + 1]) + t * ((1 - s) * f[above] + s * f[above + 1]);
    return [at(u), -at(v)];
  };
}

function paintSpeed(context, velocity, fastest) {
  const { width, height } = context.canvas;
  const image = context.createImageData(width, height);
  image.data.fill(255);
  for (let pixel = 0; pixel < width * height; pixel++) {
    const level = (RAMP.length - 1) * Math.sqrt(Math.hypot(...velocity(pixel % width, pixel / width)) / (fastest || 1));
    const low = Math.min(RAMP.length - 2, Math.floor(level));
    for (let channel = 0; channel < 3; channel++) {
      image.data[4 * pixel + channel] =
        RAMP[low][channel] + (level - low) * (RAMP[low + 1][channel] - RAMP[low][channel]);
    }
  }
  context.putImageData(image, 0, 0);
}

/** Follows the flow by the midpoint rule until it leaves, rests, closes or comes near an earlier line. */
function trace(seed, sense, velocity, isFree) {
  const advance = ([x, y], from, length) => {
    const [u, v] = velocity(...from);
    const factor = (sense * length) / Math.hypot(u, v);
    return [x + factor * u, y + factor * v];
  };
  const points = [seed];
  for (let point = seed; points.length < 2000; points.push(point)) {
    const middle = advance(point, point, STEP / 2);
    if (!isFree(middle)) break;
    point = advance(point, middle, STEP);
    if (!isFree(point)) break;
    if (points.length > 10 && Math.hypot(point[0] - seed[0], point[1] - seed[1]) < 2 * STEP) return [...points, seed];
  }
  return points;
}

function strokeWithArrow(context, points) {
  context.beginPath();
  for (const point of points) context.lineTo(...point);
  const [[x0, y0], [x, y]] = points.slice(points.length / 2);
  const heading = Math.atan2(y - y0, x - x0);
  for (const side of [-0.45, 0.45]) {
    context.moveTo(x, y);
    context.lineTo(x - 11 * Math.cos(heading + side), y - 11 * Math.sin(heading + side));
  }
  context.stroke();
}

function drawStreamlines(context, velocity) {
  const { width, height } = context.canvas;
  const taken = new Set();
  const cellOf = ([x, y]) => Math.floor(y / SPACING) * width + Math.floor(x / SPACING);
  const isFree = ([x, y]) => x >= 0 && x < width && y >= 0 && y < height && !taken.has(cellOf([x, y]));
  Object.assign(context, { strokeStyle: "#1c2430b0", lineWidth: 1.6 });
  for (const share of [0.5, 0.1, 0.9]) {
    for (let y = SPACING; y < height; y += 2.5 * SPACING) {
      const seed = [share * width, y];
      if (!isFree(seed)) continue;
      const ahead = trace(seed, 1, velocity, isFree);
      const points =
        ahead.at(-1) === seed ? ahead : [...trace(seed, -1, velocity, isFree).reverse(), ...ahead.slice(1)];
      if (points.length < 50) continue;
      for (const point of points) taken.add(cellOf(point));
      strokeWithArrow(context, points);
    }
  }
}

/** Draws the field and returns its highest speed. */
export function drawFlow(canvas, field) {
  const { x, y, u, v } = field;
  canvas.width = WIDTH;
  canvas.height = Math.round((WIDTH * (y.at(-1) - y[0])) / (x.at(-1) - x[0]));
  const context = canvas.getContext("2d");
  const velocity = sampler(field, canvas.width, canvas.height);
  const fastest = u.reduce((most, value, point) => Math.max(most, Math.hypot(value, v[point])), 0);
  paintSpeed(context, velocity, fastest);
  drawStreamlines(context, velocity);
  return fastest;
}
