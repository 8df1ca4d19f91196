import type { HighsCallbackMap } from 'highs';
import type { Monitor } from '../core/monitor.js';
import { conditioned, type Conditioned } from './conditioning.js';
import {
  LinearModel,
  NO_BOUND,
  NO_COUNT_LIMIT,
  withCostTimes,
  type HighsOptions,
  type LinearProgram,
  type LpStatus,
} from './linear-model.js';
import { costFactor } from './scale-factors.js';

const IMPROVING_SOLUTION = 4;
const INTERRUPT = 6;
/** HiGHS tells objectives apart only to about this, whatever its gap limits. */
const RESOLUTION = 1e-6;

export interface MilpProgress {
  readonly nodes: number;
  readonly bound: number;
}

export interface MilpRequest {
  readonly relativeGap: number;
  readonly absoluteGap: number;
  readonly maxNodes: number;
  /** Only solutions below this are sought. */
  readonly cutoff?: number;
  /** A feasible point. */
  readonly start?: Float64Array;
  readonly options?: HighsOptions;
  /** Hears of each solution that is better than the last. */
  readonly onSolution?: (x: Float64Array, objective: number) => void;
  /** Called often during the search. Returns true to stop it. */
  readonly onProgress: (progress: MilpProgress) => boolean;
}

export interface MilpResult extends MilpProgress {
  readonly status: LpStatus;
  readonly iterations: number;
  readonly x?: Float64Array;
  readonly objective: number;
}

/** Solves a program with at least one integer column by HiGHS's branch and cut. */
export function solveMilp(
  program: LinearProgram,
  integer: Uint8Array,
  request: MilpRequest,
  monitor: Monitor,
): MilpResult {
  const factor = costFactor(program.cost, RESOLUTION / request.absoluteGap);
  const milp = new Milp(conditioned(program, integer), integer, request, factor);
  try {
    return milp.solve(monitor);
  } finally {
    milp.dispose();
  }
}

class Milp extends LinearModel {
  private readonly origin: Float64Array;

  constructor(
    { program, origin }: Conditioned,
    integer: Uint8Array,
    private readonly request: MilpRequest,
    /** HiGHS sees the objective times this. */
    private readonly factor: number,
  ) {
    super({
      mip_rel_gap: Math.min(request.relativeGap, NO_BOUND),
      mip_abs_gap: Math.min(factor * request.absoluteGap, NO_BOUND),
      mip_max_nodes: Math.min(request.maxNodes, NO_COUNT_LIMIT),
      ...(Number.isFinite(request.cutoff) && { objective_bound: factor * request.cutoff! }),
      small_matrix_value: 1e-12,
      ...request.options,
    });
    this.load(withCostTimes(program, factor), integer);
    this.origin = origin;
    if (request.start) this.model.raw.setSolution({ colValue: request.start.map((value, j) => value - origin[j]) });
  }

  solve(monitor: Monitor): MilpResult {
    const status = this.run(monitor, this.callbacks());
    const cutoff = this.request.cutoff ?? Infinity;
    const found = status !== 'failed' && this.info('primal_solution_status') === 2;
    const proved = status === 'optimal' || status === 'limit' ? this.info('mip_dual_bound') / this.factor : -Infinity;
    return {
      status,
      // Nothing above the cutoff was searched, whatever HiGHS reports.
      bound:
        status === 'infeasible' || status === 'cutoff'
          ? cutoff
          : proved > -Infinity
            ? Math.min(cutoff, proved)
            : -Infinity,
      nodes: Math.max(0, this.info('mip_node_count') || 0),
      iterations: Math.max(0, this.info('simplex_iteration_count') || 0),
      x: found ? this.movedBack(this.model.getSolution().colValue) : undefined,
      objective: found ? this.objective / this.factor : Infinity,
    };
  }

  private movedBack(x: Float64Array): Float64Array {
    return x.map((value, j) => value + this.origin[j]);
  }

  private callbacks(): HighsCallbackMap {
    const { onSolution, onProgress, cutoff = Infinity } = this.request;
    return {
      [IMPROVING_SOLUTION]: ({ data }) =>
        void onSolution?.(this.movedBack(data.mip_solution!), data.objective_function_value! / this.factor),
      [INTERRUPT]: (event) => {
        const { mip_node_count: nodes, mip_dual_bound: bound = -Infinity } = event.data;
        if (onProgress({ nodes: Number(nodes ?? 0), bound: Math.min(bound / this.factor, cutoff) })) event.interrupt();
      },
    };
  }
}
