// The errors of a solution inside each interval (Betts 2010, §4.7), and the mesh that should remove them.
import { modelError } from '../core/checks.js';
import { clamp } from '../core/vector.js';
import { brief } from '../diagnose/wording.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import type { Taken } from '../modelling/draft.js';
import type { Transcript } from '../modelling/transcript.js';
import { boundFault, type Fault, pathFaults } from './check-limits.js';
import { DenseLu } from './dense-lu.js';
import { type Layout, ownLayout } from './layout.js';
import type { Refinement } from './refinement.js';
import { combined, MOMENTS, type Probe, probeAt, Sampler } from './sampler.js';
import { type Statement, statementsOf } from './statement.js';
import type { Tracer } from './template.js';
import { Tracers } from './tracer.js';
import type { TrajectoryError } from './trajectory-error.js';

/** A fast mode turns an error δ in a state into an integrated defect of about this times h·λ·δ. */
const STIFF_GAIN = 0.2;
/** What grows from a seed is measured by its size so far, as its error grows with it; but by at least this share of its range. */
const LEAST_SEED = 1e-6;
/** A control rings if it turns back twice in an interval, by this share of its range. */
const SWING = 0.05;

export interface Check extends TrajectoryError {
  /** The largest error of the equations alone. */
  readonly ofEquations: number;
  /** By interval: the error that a split should remove. */
  readonly errors: Float64Array;
}

/** Of a feasible point. Only one that passes is worth the close look. */
export function check(statement: Statement, layout: Layout, model: AlgebraicModel, x: Float64Array): Check {
  const { system, equations, paths, integrands } = statement;
  const look = (moments: number): Check => {
    const sampler = new Sampler(statement, layout, model, x, moments);
    const ofEquations = equationFaults(sampler, statement, true);
    const ofIntegrals = integrands.map((each) => integralFaults(sampler, each));
    return gathered(sampler, () => {
      const faults = [
        ofEquations(),
        ...ofIntegrals.map((at) => at()),
        ...equations.flatMap((_, q) => boundFault(sampler, q) ?? []),
        ...paths.flatMap((path) => pathFaults(sampler, path)),
      ];
      if (faults.some(({ error }) => error > system.tolerance)) noteRinging(sampler, statement);
      return faults;
    });
  };
  const first = look(0);
  return first.error > system.tolerance ? first : look(MOMENTS);
}

/** Of a point that is not feasible: how far the mesh may be to blame, as it cannot follow the rates there. */
export function checkMesh(statement: Statement, layout: Layout, model: AlgebraicModel, x: Float64Array): Check {
  const sampler = new Sampler(statement, layout, model, x, MOMENTS);
  const ofEquations = equationFaults(sampler, statement, false);
  return gathered(sampler, () => [ofEquations()]);
}

/** `faultsOf` gives those of the sampler's interval, with that of the equations first. */
function gathered(sampler: Sampler, faultsOf: () => Fault[]): Check {
  const { system, mesh } = sampler;
  const errors = new Float64Array(mesh.degrees.length);
  let worst: TrajectoryError = {
    error: 0,
    time: sampler.timeAt(0),
    message: `${system.name} has no error between its points`,
  };
  let ofEquations = 0;
  errors.forEach((_, k) => {
    sampler.enter(k);
    const faults = faultsOf();
    ofEquations = Math.max(ofEquations, faults[0].error);
    for (const fault of faults) {
      if (fault.needsSplit !== false) errors[k] = Math.max(errors[k], fault.error);
      if (fault.error <= worst.error) continue;
      const time = sampler.timeAt(fault.share);
      worst = { error: fault.error, time, message: `${fault.words()} near time ${brief(time, 4)}` };
    }
  });
  return { ...worst, ofEquations, errors };
}

/**
 * On a singular arc the cost is flat in a control, which then swings between the points to profit from the errors of the
 * collocation, however fine the mesh. It is made linear there, and the states keep their degree.
 */
function noteRinging({ courses, mesh, k, ranges, boxes }: Sampler, { tied, ringing }: Statement): void {
  courses.forEach((course, q) => {
    if (course.kind !== 'free' || course.mesh !== mesh || tied.has(q) || !boxes[q].some(Number.isFinite)) return;
    const values = course.values.slice(Math.max(0, mesh.offsets[k] - 1), mesh.offsets[k + 1] + 1);
    const swings = values
      .slice(1)
      .map((value, j) => value - values[j])
      .filter((move) => Math.abs(move) > SWING * ranges[q]);
    if (swings.filter((move, j) => move * swings[j - 1] < 0).length > 1)
      ringing[q].push([mesh.ends[k], mesh.ends[k + 1]]);
  });
}

/** An undefined value counts by the share of the horizon that it spoils. */
function undefinedFault({ mesh, k }: Sampler, what: string): Fault {
  return { error: mesh.widthOf(k) / mesh.length, share: 0.5, words: () => `${what} is undefined` };
}

/**
 * For the sampler's interval, taken in order: the integral of the defect, less what fast modes damp (Hairer and Wanner
 * 1996, §IV.8). Unless the point `isFeasible`, the slopes are taken to be the rates at the collocation points.
 */
function equationFaults(sampler: Sampler, { system, rates, equations }: Statement, isFeasible: boolean): () => Fault {
  const n = equations.length;
  const { mesh } = sampler;
  const sizes = new Float64Array(n);
  let lu: DenseLu | undefined;
  return () => {
    const { k, nodes, ranges } = sampler;
    const h = mesh.widthOf(k) * sampler.step;
    const scales = sizes.map((size, q) => {
      sizes[q] = k === 0 && nodes[q][0] === 0 ? Infinity : Math.max(size, ...nodes[q].map(Math.abs));
      return clamp(sizes[q], LEAST_SEED * ranges[q], ranges[q]);
    });
    const { byGap, points } = sampler.probes();
    const known = isFeasible ? undefined : points.map((probe) => sampler.at(rates, probe).values().slice());
    const slopes = equations.map((_, q) =>
      mesh.schemeOf(k).slopes.map((row, j) => (known ? h * known[j][q] : combined(row, nodes[q]))),
    );
    const sum = new Float64Array(n);
    const defects = byGap.map((gap) => {
      for (const probe of gap) {
        const values = sampler.at(rates, probe).values();
        for (let q = 0; q < n; q++) sum[q] += probe.weight * (combined(probe.ofFree, slopes[q]) - h * values[q]);
      }
      return sum.slice();
    });
    const missing = sum.findIndex((value) => !Number.isFinite(value));
    if (missing >= 0) return undefinedFault(sampler, `the rate of ${system.names[missing]}`);
    const largest = (): Fault => {
      let [error, state, gap] = [0, 0, 0];
      defects.forEach((defect, j) => {
        for (let q = 0; q < n; q++) {
          const own = Math.abs(defect[q]) / scales[q];
          if (own > error) [error, state, gap] = [own, q, j];
        }
      });
      return {
        error,
        share: mesh.schemeOf(k).points[gap + 1],
        words: () => `${system.names[state]} misses its equation by ${brief(error * scales[state], 3)}`,
      };
    };
    const plain = largest();
    if (plain.error <= system.tolerance) return plain;
    const { start, column, value } = sampler.at(rates, probeAt(mesh.degrees[k], 0.5)).jacobian();
    const { entries } = (lu ??= new DenseLu(n));
    entries.fill(0);
    for (let q = 0; q < n; q++) {
      entries[q * n + q] = 1;
      for (let j = start[q]; j < start[q + 1]; j++)
        if (column[j] < n) entries[q * n + column[j]] -= STIFF_GAIN * h * value[j];
    }
    lu.factorize();
    for (const defect of defects) lu.solve(defect);
    const damped = largest();
    return damped.error < plain.error && defects.every((defect) => defect.every(Number.isFinite)) ? damped : plain;
  };
}

/** For the sampler's interval: its quadrature against a finer one, as a share of the integral of the integrand's size. */
function integralFaults(sampler: Sampler, integrand: Tracer): () => Fault {
  const { mesh, system } = sampler;
  let total = 0;
  const parts = mesh.degrees.map((_, k) => {
    sampler.enter(k);
    const h = mesh.widthOf(k) * sampler.step;
    const termAt = (probe: Probe): number => h * probe.weight * sampler.at(integrand, probe).values()[0];
    const { byGap, points } = sampler.probes();
    let difference = points.reduce((sum, probe) => sum - termAt(probe), 0);
    for (const term of byGap.flat().map(termAt)) {
      difference += term;
      total += Math.abs(term) || 0;
    }
    return Math.abs(difference);
  });
  return () => {
    const { k } = sampler;
    if (!Number.isFinite(parts[k])) return undefinedFault(sampler, `an integrand over ${system.name}`);
    // An integral near 0, as of a perfect tracking's squares, need be no more exact than the quantities make it.
    const reach = (): number =>
      Math.max(...sampler.probes(false).byGap[0].map((probe) => sampler.reachOf(sampler.at(integrand, probe), 0)));
    const scale = parts[k] > system.tolerance * total ? total + mesh.widthOf(k) * sampler.step * reach() : total;
    return {
      error: parts[k] && parts[k] / scale,
      share: 0.5,
      words: () => `an integral over ${system.name} is off by ${brief(parts[k], 3)}`,
    };
  };
}

/** For `Result.errorOf`. */
export function errorAt(
  system: Transcript,
  systems: readonly Transcript[],
  taken: Taken,
  x: Float64Array,
  refinement?: Refinement,
): TrajectoryError {
  const warnings: string[] = [];
  const [statement] = statementsOf([system], taken, new Tracers(systems, taken.model, x), (text) =>
    warnings.push(text),
  );
  if (!statement)
    throw modelError(warnings[0] ?? `The equations of ${system.name} have been edited, so it has no error.`);
  const layout = refinement?.layouts.get(system) ?? ownLayout(system);
  const { error, time, message } = check(statement, layout, taken.model, x);
  return { error, time, message: `${message}.` };
}
