/**
 * The natural cubic spline through a table on a grid, as a tensor product. It goes on straight beyond the grid, so it has
 * two continuous derivatives everywhere. Plain data, so that it can cross between threads.
 */
export interface Spline {
  readonly name: string;
  /** The rising knots of each axis. */
  readonly grids: readonly Float64Array[];
  /** Part s holds, at each knot, the second derivative along every axis whose bit is set in s. The last axis runs fastest. */
  readonly parts: readonly Float64Array[];
}

export function fitSpline(name: string, grids: readonly Float64Array[], values: Float64Array): Spline {
  const parts = [values];
  let stride = values.length;
  for (const grid of grids) {
    stride /= grid.length;
    parts.push(...parts.map((part) => secondDerivatives(grid, part, stride)));
  }
  return { name, grids, parts };
}

/** Along one axis, whose neighbours lie `stride` apart: a tridiagonal system for each line of the table. */
function secondDerivatives(grid: Float64Array, values: Float64Array, stride: number): Float64Array {
  const second = new Float64Array(values.length);
  const ratio = new Float64Array(grid.length);
  for (let first = 0; first < values.length; first++) {
    if (Math.floor(first / stride) % grid.length !== 0) continue;
    for (let i = 1, at = first + stride; i < grid.length - 1; i++, at += stride) {
      const before = grid[i] - grid[i - 1];
      const after = grid[i + 1] - grid[i];
      const turn = (values[at + stride] - values[at]) / after - (values[at] - values[at - stride]) / before;
      const pivot = 2 * (before + after) - before * ratio[i - 1];
      ratio[i] = after / pivot;
      second[at] = (6 * turn - before * second[at - stride]) / pivot;
    }
    for (let i = grid.length - 2; i > 0; i--) second[first + i * stride] -= ratio[i] * second[first + (i + 1) * stride];
  }
  return second;
}

/** The value at `point`, or the derivative along the axis `first`, or along that and `second`. */
export function splineAt({ grids, parts }: Spline, point: ArrayLike<number>, first = -1, second = -1): number {
  const cells = grids.map((grid, axis) => cellOf(grid, point[axis], Number(axis === first) + Number(axis === second)));
  const gather = (axis: number, part: number, at: number): number => {
    if (axis === grids.length) return parts[part][at];
    const { knot, weights } = cells[axis];
    const left = at * grids[axis].length + knot;
    let sum = 0;
    for (let k = 0; k < 4; k++) sum += weights[k] * gather(axis + 1, part | ((k >> 1) << axis), left + (k & 1));
    return sum;
  };
  return gather(0, 0, 0);
}

/** The knot before x, and the weights of the two values and the two second derivatives in a derivative of that order. */
function cellOf(grid: Float64Array, x: number, order: number): { knot: number; weights: number[] } {
  let knot = 0;
  for (let end = grid.length - 1; end - knot > 1;) {
    const middle = (knot + end) >> 1;
    if (grid[middle] <= x) knot = middle;
    else end = middle;
  }
  const width = grid[knot + 1] - grid[knot];
  const share = (x - grid[knot]) / width;
  const b = Math.min(Math.max(share, 0), 1);
  const a = 1 - b;
  if (order === 2) return { knot, weights: [0, 0, a, b] };
  const slopes = [-1 / width, 1 / width, ((1 - 3 * a * a) * width) / 6, ((3 * b * b - 1) * width) / 6];
  if (order === 1) return { knot, weights: slopes };
  const inside = [a, b, ((a * a - 1) * a * width * width) / 6, ((b * b - 1) * b * width * width) / 6];
  return { knot, weights: inside.map((weight, k) => weight + (share - b) * width * slopes[k]) };
}
