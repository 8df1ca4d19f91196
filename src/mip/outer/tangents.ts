import type { Box } from '../../core/problem.js';
import { clamp, violation } from '../../core/vector.js';
import type { TermFunctions } from './formulation.js';

/** A linearisation point: a term, and a value for each of its arguments. */
export interface Site {
  readonly term: number;
  readonly at: readonly number[];
}

export interface Tangent extends Site {
  readonly value: number;
  readonly gradient: readonly number[];
  /** How far the line may be too high, beyond the rounding of its own terms. */
  readonly error?: number;
}

/** A tangent this many times steeper than the one at the reference point would wreck an LP. */
const STEEPEST = 1e6;
/**
 * Where a tangent is unusable, its point moves towards the reference point by these shares of the distance, in turn.
 */
const BACKTRACKS = [1e-4, 1e-2, 0.1, 0.3, 0.5, 0.5, 0.5, 0.7, 0.9, 0.9, 0.99, 0.99, 1];

/** Evaluates each term at a point of its own, with as few evaluations of all the terms as the points allow. */
export class Tangents {
  readonly argumentsOf: readonly (readonly number[])[];
  /** At the reference point, or a step away from it for a term that is singular there. */
  references: readonly Tangent[];
  /** By term: the largest entry of its gradient, at the reference point or a step away. */
  private usual: readonly number[] = [];
  private readonly x: Float64Array;
  private readonly values: Float64Array;
  private readonly gradients: Float64Array;
  private readonly taken: Uint8Array;

  constructor(
    private readonly functions: TermFunctions,
    /** Where the terms are most likely to be defined. */
    private readonly reference: Float64Array,
    /**
     * Where the terms are known to be convex. Rounding could put a point just outside it, on the far side of a kink.
     */
    private readonly domain?: Box,
  ) {
    const { start, column } = functions.pattern;
    this.argumentsOf = Array.from({ length: start.length - 1 }, (_, k) => [...column.subarray(start[k], start[k + 1])]);
    this.x = reference.slice();
    this.taken = new Uint8Array(reference.length);
    this.values = new Float64Array(start.length - 1);
    this.gradients = new Float64Array(start[start.length - 1]);
    this.references = this.exactlyAt(this.sitesAt(reference));
  }

  /**
   * Replaces the reference point of a term that is near a pole or the edge of its domain there by its point in
   * `others`.
   */
  avoidPoles(others: readonly Site[]): void {
    const sizeOf = ({ value, gradient }: Tangent): number => Math.max(Math.abs(value), normOf(gradient));
    const nearby = this.exactlyAt(others);
    this.references = nearby.map((other, term) => {
      const own = this.references[term];
      return sizeOf(other) < Infinity && !(sizeOf(own) <= STEEPEST * Math.max(1, sizeOf(other))) ? other : own;
    });
    this.usual = nearby.map(({ gradient }, term) => {
      const own = normOf(this.references[term].gradient);
      return normOf(gradient) < Infinity ? Math.max(own, normOf(gradient)) : own;
    });
  }

  sitesAt(x: Float64Array, terms: readonly number[] = [...this.argumentsOf.keys()]): Site[] {
    return terms.map((term) => ({ term, at: this.argumentsOf[term].map((j) => x[j]) }));
  }

  /** Of all the terms, valid until the next evaluation. */
  valuesAt(x: Float64Array): Float64Array {
    this.functions.evaluate(x.subarray(0, this.x.length), this.values);
    return this.values;
  }

  /** The tangents in the order of the sites. Values and gradients may be NaN or infinite. */
  exactlyAt(given: readonly Site[]): Tangent[] {
    const sites = given.map((site) => this.withinDomain(site));
    const { start } = this.functions.pattern;
    const tangents = new Array<Tangent>(sites.length);
    let waiting = sites.map((_, k) => k);
    while (waiting.length > 0) {
      const taken = this.taken.fill(0);
      const fitting = waiting.filter((k) => this.place(sites[k], taken));
      this.functions.evaluate(this.x, this.values, this.gradients);
      for (const k of fitting) {
        const { term, at } = sites[k];
        const gradient = at.map((_, place) => this.gradients[start[term] + place]);
        tangents[k] = { term, at, value: this.values[term], gradient };
      }
      waiting = waiting.filter((k) => !tangents[k]);
      this.x.set(this.reference);
    }
    return tangents;
  }

  /** Usable tangents: where a term is undefined or too steep, its site moves towards the reference point. */
  near(sites: readonly Site[]): Tangent[] {
    let usable: Tangent[] = [];
    let waiting = sites;
    for (let k = 0; k <= BACKTRACKS.length && waiting.length > 0; k++) {
      const tangents = this.exactlyAt(waiting);
      usable = usable.concat(tangents.filter((tangent) => this.isUsable(tangent)));
      if (usable.length === sites.length) break;
      waiting = tangents
        .filter((tangent) => !this.isUsable(tangent))
        .map(({ term, at }) => ({ term, at: at.map((a, p) => a + BACKTRACKS[k] * (this.references[term].at[p] - a)) }));
    }
    return usable;
  }

  isUsable({ term, value, gradient }: Tangent): boolean {
    const usual = this.usual[term] ?? normOf(this.references[term].gradient);
    return Number.isFinite(value) && normOf(gradient) <= STEEPEST * (usual < Infinity ? Math.max(1, usual) : 1);
  }

  private withinDomain(site: Site): Site {
    const { domain } = this;
    const columns = this.argumentsOf[site.term];
    if (!domain || columns.every((j, k) => violation(site.at[k], domain.lower[j], domain.upper[j]) === 0)) return site;
    return { term: site.term, at: columns.map((j, k) => clamp(site.at[k], domain.lower[j], domain.upper[j])) };
  }

  /** Writes the site into x, unless another has taken one of its columns for a different value. */
  private place({ term, at }: Site, taken: Uint8Array): boolean {
    const columns = this.argumentsOf[term];
    if (columns.some((j, k) => taken[j] && this.x[j] !== at[k])) return false;
    columns.forEach((j, k) => {
      this.x[j] = at[k];
      taken[j] = 1;
    });
    return true;
  }
}

export function normOf(gradient: readonly number[]): number {
  return gradient.reduce((most, partial) => Math.max(most, Math.abs(partial)), 0);
}
