export type Algorithm = 'direct' | 'cg' | 'active' | 'sqp';

/** One iteration of a continuous algorithm. Objectives have the user's sense and scale. */
export interface IterationEvent {
  readonly type: 'iteration';
  readonly algorithm: Algorithm;
  readonly iteration: number;
  readonly objective: number;
  readonly feasibilityError: number;
  readonly optimalityError: number;
  readonly stepNorm: number;
  /** The kind of step that led here, such as "direct", "cg", "feasibility" or "crossover". */
  readonly step: string;
  readonly barrierParameter?: number;
  readonly trustRadius?: number;
  /** The δx that was added to the Hessian's diagonal for this step, where the method does that. */
  readonly hessianShift?: number;
  /** The iterate in the user's variables and rows, computed on demand. Valid only while the event is handled. */
  readonly point: () => { x: Float64Array; constraints: Float64Array; lambda: Float64Array; z: Float64Array };
}

/** What is plotted of an iteration. */
export type IterationFigures = Pick<
  IterationEvent,
  'type' | 'iteration' | 'objective' | 'feasibilityError' | 'optimalityError'
>;

/** One node, or one master problem, of an integer search. Objectives have the user's sense and scale. */
export interface NodeEvent {
  readonly type: 'node';
  readonly nodes: number;
  readonly openNodes: number;
  readonly bound: number;
  readonly incumbent: number | undefined;
  readonly relativeGap: number;
  /** What found a new incumbent here, if anything did. */
  readonly foundBy?: string;
  /** With `foundBy`: that incumbent, whose leading values are the user's variables. */
  readonly x?: Float64Array;
}

/**
 * Why a solve goes on after a method has ended: it stopped at a `saddle`, or with a stale `scaling`; the `simplex`
 * method gave no verdict; the answer did not hold without `presolve` or with the `kinks`; an unbounded run needs a
 * feasible `witness`; equations may have a `steady state`; another `method` may do better; a fit may have a lower
 * `basin`; or a `global` search may refute "locally infeasible".
 */
export type Retry =
  'saddle' | 'scaling' | 'simplex' | 'presolve' | 'kinks' | 'witness' | 'steady state' | 'method' | 'basin' | 'global';

/** A decision that the user should hear of, such as a change of algorithm. */
export interface NoteEvent {
  readonly type: 'note' | 'warning';
  readonly text: string;
  readonly retry?: Retry;
}

export type SolverEvent = IterationEvent | NodeEvent | NoteEvent;
