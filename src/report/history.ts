import type { SolverEvent } from '../core/events.js';
import type { Result } from '../core/result.js';
import type { Step } from './progress.js';

/** The course of a solve as parallel lists. Plain data; a value that did not exist yet is not finite. */
export interface Course {
  readonly iterations: { iteration: number[]; objective: number[]; feasibility: number[]; optimality: number[] };
  readonly nodes: { nodes: number[]; bound: number[]; incumbent: number[]; gap: number[] };
  /** The latest of a search's ever better points. */
  readonly finds: readonly Find[];
  readonly notes: string[];
  /** After a race, the algorithm whose iterations these are. */
  readonly contender?: string;
}

export interface Find {
  readonly nodes: number;
  readonly objective: number;
  readonly foundBy: string;
}

/** A longer course keeps every second point, then every fourth, so that memory and the plots stay small. */
const MOST_POINTS = 2000;
const MOST_NOTES = 50;
const MOST_FINDS = 10;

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
  private finds: Find[] = [];
  private lastIteration = -1;

  record(event: Step | Exclude<SolverEvent, { type: Step['type'] }>): void {
    if (event.type === 'iteration') {
      // A change of algorithm or of start may count from zero again.
      this.lastIteration = Math.max(this.lastIteration + 1, event.iteration);
      this.iterations.add([this.lastIteration, event.objective, event.feasibilityError, event.optimalityError]);
    } else if (event.type === 'node') {
      const { nodes, bound, incumbent: objective = NaN, relativeGap, foundBy } = event;
      this.nodes.add([nodes, bound, objective, relativeGap]);
      if (foundBy) this.finds = [...this.finds, { nodes, objective, foundBy }].slice(-MOST_FINDS);
    } else if (event.type === 'note' && this.notes.length < MOST_NOTES) {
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
    const run = result?.iterates ? new History() : this;
    for (const step of result?.iterates ?? []) run.record(step);
    const [iteration, objective, feasibility, optimality] = run.iterations.columns();
    const [nodes, bound, incumbent, gap] = this.nodes.columns(last);
    return {
      iterations: { iteration, objective, feasibility, optimality },
      nodes: { nodes, bound, incumbent, gap },
      finds: this.finds,
      notes: [...this.notes],
      contender: result?.iterates && result.method,
    };
  }
}
