// Looks for a lower point near one whose differenced gradient vanishes. That may be a saddle, a cusp, a plateau or the
// floor of a valley, none of which a quasi-Newton method can tell from a minimum.
import { createRandom } from '../../core/random.js';
import type { Task } from '../../core/task.js';
import { addScaled, clamp, lowerMedian } from '../../core/vector.js';
import { offPlateau, type Terrain } from '../../transform/plateau.js';
import { type Axis, Survey } from './survey.js';

/** The second difference that is aimed at, in units of the noise: of an exact function, and of a noisy one. */
const CLEAR = { exact: 1e6, noisy: 100 };
/** A difference below this many times the noise is none. */
const FELT = 10;
/** A point within this share of each variable's size is the same one, however much lower. */
const MOVED = 1e-5;
/** Steps on one survey's axes before the algorithm takes over again. */
const MOST_STEPS = 30;
/** A line is searched at lengths that differ by this factor, so many times in either direction. */
const LINE = { factor: 3, tries: 8 };
/** The share of Newton's step at which the valley's curve is measured. */
const AHEAD = 0.01;
/** The share of a variable's size at which an inflection shows, and the slanting directions for a saddle such as that of x·y·z. */
const STRIDES = { share: 0.03, slants: 3 };
/** With more variables, a stride along each would cost more than differences that a pattern has made cheap. */
const MOST_AXES = 100;

export interface Site {
  readonly x: Float64Array;
  readonly height: number;
  /** Where the solve began. */
  readonly start: Float64Array;
  /** Of the differences; 0 for a variable that a bound holds. */
  readonly steps: Float64Array;
  /** Whether a variable lies on a bound that bears no force. */
  readonly isWeak: (j: number) => boolean;
  /** Whether a row binds, which leaves no straight line for second differences. */
  readonly isHeld: boolean;
  readonly noise: number;
  readonly isNoisy: boolean;
  /** The least fall that matters. */
  readonly resolution: number;
}

export class Probe {
  /** The variables that change the function somewhere, but not here. */
  readonly stranded: number[] = [];
  private x: Float64Array;
  private height: number;
  private readonly sizes: Float64Array;
  private readonly survey: Survey;

  constructor(
    private readonly terrain: Terrain,
    private readonly site: Site,
  ) {
    [this.x, this.height] = [site.x, site.height];
    this.sizes = site.x.map((value, j) =>
      Math.max(Math.abs(value), Math.min(1, Math.abs(site.start[j]) || 1), 100 * site.steps[j]),
    );
    this.survey = new Survey(terrain, this.sizes, site.steps);
  }

  /** A point that is lower by enough to matter, if one is found. */
  *lower(): Task<Float64Array | undefined> {
    if (!this.site.isHeld) yield* this.followSurvey();
    if (!this.hasFallen(this.site)) this.stride();
    return this.hasFallen(this.site) ? this.x : undefined;
  }

  private *followSurvey(): Task<void> {
    const { survey, site } = this;
    const wanted = this.wantedCurvature();
    survey.measureAxes(this.x, this.height, wanted);
    this.leavePlateau();
    for (let steps = 0; steps < MOST_STEPS && (steps > 0 || !this.hasFallen(site)); steps++) {
      const before = { x: this.x, height: this.height };
      if (steps > 0) survey.measureAxes(this.x, this.height, wanted);
      survey.turnAxes(this.x, this.height, wanted);
      this.descend();
      if (!this.hasFallen(before)) break;
      yield;
    }
  }

  private hasFallen({ x, height }: Pick<Site, 'x' | 'height'>): boolean {
    const hasMoved = x.some((value, j) => Math.abs(this.x[j] - value) > MOVED * this.sizes[j]);
    return hasMoved && this.height < height - this.site.resolution;
  }

  /** Well above the noise, and no less than what the steps of the differences would typically give. */
  private wantedCurvature(): number {
    const { survey, site } = this;
    const sizes = Float64Array.from(survey.curvaturesAt(this.x, this.height), Math.abs);
    const typical = lowerMedian(sizes.filter((size) => size > 0)) || 0;
    return Math.max(site.noise * (site.isNoisy ? CLEAR.noisy : CLEAR.exact), typical * 1e-4, Number.MIN_VALUE);
  }

  private isFlat({ slope, curvature }: Axis): boolean {
    return Math.abs(slope) + Math.abs(curvature) <= FELT * this.site.noise;
  }

  private leavePlateau(): void {
    const { terrain, site } = this;
    const flat = this.survey.axes.filter((axis) => this.isFlat(axis));
    for (const j of flat.map(({ direction }) => direction.findIndex((move) => move !== 0))) {
      const levels = [this.height - site.resolution, this.height + site.resolution] as const;
      const { lower, matters } = offPlateau(terrain, this.x, j, site.start[j], levels);
      if (lower) return void this.attempt(lower);
      if (matters) this.stranded.push(j);
    }
  }

  /** Along Newton's step, bent to the valley's floor if it falls short, and then along each axis that curves down. */
  private descend(): void {
    const { survey, x, height } = this;
    const { noise, resolution } = this.site;
    const gradient = survey.axes.map(({ slope }) => slope);
    const { step, promised } = this.newtonStep(gradient);
    if (promised > resolution) this.search(x, step, true);
    if (promised > resolution && height - this.height < promised / 4) {
      const ahead = survey.slopesAt(x.map((value, j) => value + AHEAD * step[j]));
      const acceleration = this.newtonStep(
        ahead.map((slope, k) => (slope - (1 - AHEAD) * gradient[k]) / AHEAD ** 2 || 0),
      ).step;
      this.search(x, step, true, acceleration);
    }
    for (const { direction, slope, curvature } of survey.axes) {
      if (curvature < -FELT * noise)
        this.search(
          this.x,
          direction.map((move) => (slope > 0 ? -move : move)),
          false,
        );
    }
  }

  /** For this gradient along the axes. Curvature counts by its size, so that the step leads down. */
  private newtonStep(gradient: readonly number[]): { step: Float64Array; promised: number } {
    const step = new Float64Array(this.x.length);
    let promised = 0;
    for (const [k, axis] of this.survey.axes.entries()) {
      if (this.isFlat(axis)) continue;
      const curvature = Math.max(
        Math.abs(axis.curvature),
        FELT * this.site.noise,
        Number.EPSILON * Math.abs(axis.slope),
      );
      addScaled(step, -gradient[k] / curvature, axis.direction);
      promised += gradient[k] ** 2 / curvature;
    }
    return { step, promised };
  }

  /** On the path t·step + t²·acceleration: raises t from 1 while that pays or, if 1 does not pay, lowers it. */
  private search(from: Float64Array, step: Float64Array, mayShorten: boolean, acceleration?: Float64Array): void {
    const pays = (t: number): boolean =>
      this.attempt(from.map((value, j) => value + t * (step[j] + t * (acceleration?.[j] ?? 0))));
    if (pays(1)) for (let k = 1; k <= 2 * LINE.tries && pays(LINE.factor ** k); k++);
    else for (let k = 1; mayShorten && k <= LINE.tries && !pays(LINE.factor ** -k); k++);
  }

  /** Where second differences show nothing: along each variable that no force holds, and then slantwise among them. */
  private stride(): void {
    const { x, height, site, terrain } = this;
    const moves = this.sizes.map((size, j) => (site.steps[j] > 0 || site.isWeak(j) ? STRIDES.share * size : 0));
    const inward = (j: number): number => (x[j] - terrain.lower[j] < terrain.upper[j] - x[j] ? 1 : -1);
    const random = createRandom(1);
    const axes = Array.from(moves.length > MOST_AXES ? [] : moves, (move, j) =>
      new Float64Array(x.length).fill(move, j, j + 1),
    );
    const slants = Array.from({ length: STRIDES.slants }, (_, k) =>
      moves.map((move) => move * (k === 0 ? 1 : 2 * random() - 1)),
    );
    // A variable on a bound can only move inward, so a step of such variables alone has one side.
    const sidesOf = (step: Float64Array): number[] =>
      step.some((move, j) => move * site.steps[j]) ? [1, -1] : step.some(Boolean) ? [1] : [];
    const steps = [...axes, ...slants].flatMap((step) =>
      sidesOf(step).map((side) =>
        step.map((move, j) => (site.steps[j] > 0 ? side * move : inward(j) * Math.abs(move))),
      ),
    );
    terrain.expect?.(steps.map((step) => x.map((value, j) => value + step[j])));
    for (const step of steps) {
      [this.x, this.height] = [x, height];
      this.search(x, step, false);
      if (this.hasFallen(site)) return;
    }
  }

  /** Moves to the point, or the nearest within the bounds, if that is lower. */
  private attempt(point: Float64Array): boolean {
    const { lower, upper, value } = this.terrain;
    const x = point.map((place, j) => clamp(place, lower[j], upper[j]));
    const height = value(x);
    if (!(height < this.height && height > -Infinity)) return false;
    [this.x, this.height] = [x, height];
    return true;
  }
}
