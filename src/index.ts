// The public API. Everything here is frozen once released.
export { Model } from './api/model.js';
export { CallbackModel, type CallbackDefinition } from './api/callback-model.js';
export { minimize, type MinimizeOptions } from './api/minimize.js';
export { readModel, writeNl } from './api/files.js';
export { solveBatch, type BatchJob } from './api/batch.js';
export { Controls } from './options/controls.js';
export { parseOptions } from './formats/option-file.js';
export { KarushError } from './core/errors.js';

export { expr } from './modelling/template.js';
export * from './modelling/functions.js';
export { between, complements, eq, ge, ifElse, le, type Relation } from './modelling/relations.js';

export type { Constraint, Expression, Parameter, Variable } from './modelling/handles.js';
export type { VariableOptions } from './modelling/declarations.js';
export type { Options } from './options/settings.js';
export type { Progress, SolveOptions } from './api/options.js';
export type { Solver } from './api/solver.js';
export type { Result, Sensitivity } from './api/result.js';
export type { LocalOptimum } from './core/result.js';
export type { Status } from './core/status.js';
export type { Diagnosis, Finding } from './diagnose/diagnosis.js';
export type { BatchProgress, BatchSettings } from './batch/batch.js';
export type { BatchRecord, ParameterValues } from './batch/job.js';
