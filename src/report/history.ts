import type { SolverEvent } from '../core/events.js';
import type { Result } from '../core/result.js';
import type { Step } from './progress.js';

/** The course of a solve as parallel lists. Plain data; a value that did not exist yet is not finite. */
export interface Course {
  readonly iterations: { iteration: number[]; objective: number[]; feasibility: number[]; optimality: number[] };
  readonly nodes: { nodes: number[]; bound: number[]; incumbent: number[]; gap: number[] };
  readonly notes: string[];
}

/** A longer course keeps every second point, then every fourth, so that memory and the plots stay small. */
const MOST_POINTS = 2000;
const MOST_NOTES = 50;

/** Rows of four numbers, thinned evenly as they grow. The latest row is always there. */
class Thinned {
  private rows: number[][] = [];
  private stride = 1;
  private seen = 0;
  private lastIsKept = true;

  add(row: number[]): void {
    if (!this.lastIsKept) this.rows.pop();
    this.lastIsKept = this.seen++ % this.stride === 0;
    this.rows.push(row);
    if (this.rows.length <= MOST_POINTS || !this.lastIsKept) return;
    this.rows = this.rows.filter((_, index) => index % 2 === 0);
    this.stride *= 2;
  }

  columns(last?: number[]): number[][] {
    const rows = last ? [...this.rows, last] : this.rows;
    return [0, 1, 2, 3].map((index) => rows.map((row) => row[index]));
  }
}

/** Collects what the report plots. */
export class History {
  private readonly iterations = new Thinned();
  private readonly nodes = new Thinned();
  private readonly notes: string[] = [];
  private lastIteration = -1;

  record(event: Step | Exclude<SolverEvent, { type: Step['type'] }>): void {
    if (event.type === 'iteration') {
      // A change of algorithm or of start may count from zero again.
      this.lastIteration = Math.max(this.lastIteration + 1, event.iteration);
      this.iterations.add([this.lastIteration, event.objective, event.feasibilityError, event.optimalityError]);
    } else if (event.type === 'node') {
      this.nodes.add([event.nodes, event.bound, event.incumbent ?? NaN, event.relativeGap]);
    } else if (this.notes.length < MOST_NOTES) {
      this.notes.push(event.text);
    }
  }

  /** A search ends on its result, as the bound closes after the last node. */
  course(result?: Result): Course {
    const search = result?.search;
    const last = search && [
      result.counts.nodes,
      search.bound,
      result.feasible ? result.objective : NaN,
      search.relativeGap,
    ];
    const [iteration, objective, feasibility, optimality] = this.iterations.columns();
    const [nodes, bound, incumbent, gap] = this.nodes.columns(last);
    return {
      iterations: { iteration, objective, feasibility, optimality },
      nodes: { nodes, bound, incumbent, gap },
      notes: [...this.notes],
    };
  }
}
