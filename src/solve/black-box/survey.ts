// A quadratic model of a function from its values alone. It is measured along directions in which the curvature is
// alike, found by turning to the eigenvectors of the last model, so a narrow valley does not drown in the errors of its
// steep sides (as in Brent 1973, chapter 7).
import { addScaled, clamp, dot, scale } from '../../core/vector.js';
import { orthogonalize } from '../../linalg/jacobi.js';
import type { Terrain } from '../../transform/plateau.js';

/** With more directions the mixed differences cost too much, and are left out. */
const MOST_MIXED = 30;
/** A direction is stretched until its second difference is within this factor of the wanted one, in so many tries. */
const ALIKE = 30;
const MOST_STRETCHES = 5;
/** The longest probe, as a share of a variable's size. */
const LONGEST = 0.01;
/** A model is measured again along its own axes if one of its curvatures is below this share of the wanted one. */
const RESOLVED = 1e-3;
const MOST_TURNS = 3;

/** A direction, with the first and second difference of the function over its length. */
export interface Axis {
  readonly direction: Float64Array;
  slope: number;
  curvature: number;
}

export class Survey {
  axes: Axis[];

  /** `sizes` are those of the variables, and `steps` the first probes; a variable whose step is 0 stays as it is. */
  constructor(
    private readonly terrain: Terrain,
    private readonly sizes: Float64Array,
    steps: Float64Array,
  ) {
    this.axes = Array.from(steps.keys())
      .filter((j) => steps[j] > 0)
      .map((j) => ({ direction: new Float64Array(steps.length).fill(steps[j], j, j + 1), slope: 0, curvature: 0 }));
  }

  /** The second differences over the axes as they are. */
  curvaturesAt(x: Float64Array, height: number): number[] {
    return this.pairs(
      x,
      this.axes.map(({ direction }) => direction),
    ).map(([above, below]) => above + below - 2 * height);
  }

  /** The first differences over them. */
  slopesAt(x: Float64Array): number[] {
    return this.pairs(
      x,
      this.axes.map(({ direction }) => direction),
    ).map(([above, below]) => (above - below) / 2);
  }

  /** Measures along each axis, with a length that gives a second difference near `wanted`. */
  measureAxes(x: Float64Array, height: number, wanted: number): void {
    let open = this.axes;
    for (let tries = 1; open.length > 0; tries++) {
      const ends = this.pairs(
        x,
        open.map(({ direction }) => direction),
      );
      open = open.filter((axis, k) => {
        const [above, below] = ends[k];
        [axis.slope, axis.curvature] = [(above - below) / 2, above - height + (below - height)];
        const ratio = wanted / Math.abs(axis.curvature);
        const factor = Number.isFinite(axis.curvature)
          ? Math.min(clamp(Math.sqrt(ratio), 1e-3, 1e3), this.room(axis))
          : 0.03;
        const isOpen = tries < MOST_STRETCHES && (factor ** 2 > ALIKE || factor ** 2 < 1 / ALIKE);
        if (isOpen) scale(axis.direction, factor);
        else if (!Number.isFinite(axis.curvature)) axis.slope = axis.curvature = 0;
        return isOpen;
      });
    }
  }

  /** After `measureAxes`: turns the axes until the model has no mixed terms. */
  turnAxes(x: Float64Array, height: number, wanted: number): void {
    if (this.axes.length > MOST_MIXED) return;
    for (let turns = 1; ; turns++) {
      this.turn(this.mixed(x, height));
      if (turns === MOST_TURNS || this.axes.every((axis) => this.isResolved(axis, wanted))) return;
      this.measureAxes(x, height, wanted);
    }
  }

  private isResolved(axis: Axis, wanted: number): boolean {
    return Math.abs(axis.curvature) >= RESOLVED * wanted || this.room(axis) ** 2 < ALIKE;
  }

  /** By how much a direction may grow. */
  private room({ direction }: Axis): number {
    return direction.reduce((least, move, j) => Math.min(least, (LONGEST * this.sizes[j]) / Math.abs(move)), Infinity);
  }

  private pairs(x: Float64Array, directions: readonly Float64Array[]): number[][] {
    const points = directions.map((direction) =>
      [1, -1].map((side) => x.map((value, j) => value + side * direction[j])),
    );
    this.terrain.expect?.(points.flat());
    return points.map((pair) => pair.map((point) => this.terrain.value(point)));
  }

  /** The matrix of second differences. */
  private mixed(x: Float64Array, height: number): Float64Array[] {
    const { axes } = this;
    const matrix = axes.map(({ curvature }, p) => new Float64Array(axes.length).fill(curvature, p, p + 1));
    const places = axes.flatMap((_, p) => axes.slice(0, p).map((_, q) => [p, q]));
    const diagonals = places.map(([p, q]) => axes[p].direction.map((move, j) => move + axes[q].direction[j]));
    this.pairs(x, diagonals).forEach(([above, below], k) => {
      const [p, q] = places[k];
      const entry = (above - height + (below - height) - axes[p].curvature - axes[q].curvature) / 2;
      if (Number.isFinite(entry)) matrix[p][q] = matrix[q][p] = entry;
    });
    return matrix;
  }

  /** The singular vectors of the matrix, once it is shifted to be definite, are its eigenvectors. */
  private turn(matrix: readonly Float64Array[]): void {
    const { axes } = this;
    const shift = Math.hypot(...matrix.map((row) => Math.hypot(...row))) || 1;
    const vectors = matrix.map((row) => row.slice());
    orthogonalize(
      matrix.map((row, p) => row.map((entry, q) => entry / shift + 2 * Number(p === q))),
      vectors,
    );
    this.axes = vectors.map((vector) => {
      const turned = { direction: new Float64Array(this.sizes.length), slope: 0, curvature: 0 };
      for (const [p, { direction, slope }] of axes.entries()) {
        addScaled(turned.direction, vector[p], direction);
        turned.slope += vector[p] * slope;
        turned.curvature += vector[p] * dot(matrix[p], vector);
      }
      return turned;
    });
  }
}
