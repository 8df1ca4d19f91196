// The public API. Everything here is frozen once released.
import type { Controls } from './options/controls.js';

export { Model } from './api/model.js';
export {
  CallbackModel,
  type CallbackDefinition,
  type CallbackSolveOptions,
  type ConstraintBounds,
} from './api/callback-model.js';
export { minimize, type MinimizeOptions, type ScalarCallback } from './api/minimize.js';
export { fit, leastSquares } from './api/fit.js';
export { fitDynamics, simulate } from './api/dynamics.js';
export { readModel, writeLp, writeMps, writeNl, type FileData, type ReadOptions } from './api/files.js';
export { solveBatch, type BatchJob } from './api/batch.js';
export { Controls } from './options/controls.js';
export { parseOptions } from './formats/option-file.js';
export { KarushError } from './core/errors.js';

export { expr } from './modelling/template.js';
export * from './modelling/functions.js';
export { sumBy } from './modelling/reductions.js';
export { between, complements, eq, ge, ifElse, le, type Relate, type Relation } from './modelling/relations.js';
export { allOf, anyOf, atLeast, atMost, implies, not, type Condition, type Rule } from './modelling/rules.js';
export { keyed, type Keyed } from './modelling/keyed.js';
export { cross } from './modelling/keys.js';
export { sparse, type SparseMatrix } from './modelling/sparse.js';
export { defineFunction, type FunctionOptions, interpolate } from './modelling/external-functions.js';
export { piecewise } from './modelling/piecewise.js';

export type { Constraint, Expression, Formula, Parameter, Variable } from './modelling/handles.js';
export type { Grid, PerElement, PerKey, VariableOptions } from './modelling/declarations.js';
export type { Broadcast, Deeper, Elementwise, Many, Scalar, Shaped } from './modelling/shapes.js';
export type { Matrix, Product, Vector } from './modelling/matrices.js';
export type { TemplateValue } from './modelling/template.js';
export type { Dynamics } from './modelling/dynamics.js';
export type {
  ArrayDefinition,
  ArraysIn,
  DynamicsDefinition,
  Each,
  Group,
  Jump,
  SignalOptions,
  StateOptions,
} from './modelling/dynamics-definition.js';
export type { ControlInput, DynamicsFitOptions, EachOf, Experiment, Simulation } from './dynamics/definition.js';
export type { TrajectoryError } from './dynamics/trajectory-error.js';
export type { Awaitable, CallbackMatrix } from './api/callback-functions.js';
export type { Pattern } from './core/patterns.js';
export type {
  Data,
  FitOptions,
  Fitted,
  FormulaStarts,
  LeastSquaresOptions,
  Prediction,
  RowOf,
  Starts,
} from './fit/definition.js';
export type { FitResult, LeastSquaresResult } from './fit/result.js';
export type { WrittenNl } from './formats/nl/write.js';
export type { Options } from './options/settings.js';
export type { ModelSolveOptions, Progress, SolveOptions } from './api/options.js';
export type { ResolveOptions, Solver } from './api/solver.js';
export type { Range, Result, Sensitivity } from './api/result.js';
export type { Certificate } from './core/outcome.js';
export type { LazyConstraints, Solution } from './api/solution.js';
export type { Goal, RankedGoal } from './api/goals.js';
export type { TradeOffOptions } from './api/trade-off.js';
export type { LocalOptimum, Miss, Ranges, Search, Spans } from './core/result.js';
export type { Counts, Phase } from './core/monitor.js';
export type { Code, Status } from './core/status.js';
export type { Advice, Diagnosis, Finding, Remedy } from './diagnose/diagnosis.js';
export type { BatchProgress, BatchSettings } from './batch/batch.js';
export type { BatchRecord, ParameterValues } from './batch/job.js';
/** A control's name or number. */
export type ControlKey = Parameters<Controls['getParam']>[0];
