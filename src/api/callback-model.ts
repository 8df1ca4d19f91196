import { ModelBuilder } from '../modelling/builder.js';
import { checkedList, checkFields, describe, modelError } from '../core/checks.js';
import { onDemand, runSync } from '../core/task.js';
import { VARIABLE_FIELDS, type VariableOptions } from '../modelling/declarations.js';
import type { Constraint, Variable } from '../modelling/handles.js';
import { between } from '../modelling/relations.js';
import { completeOptions } from './callback-defaults.js';
import { type Callbacks, FUNCTIONS, Functions } from './callback-functions.js';
import { Replay } from './callback-replay.js';
import { optionError, type SolveOptions, splitOptions } from './options.js';
import type { Result } from './result.js';
import { compileSource, type Solver, solveSource } from './solver.js';
import type { Source } from './source.js';

/** A static import would put the finite differences on every page, with callbacks or without. */
const needProblem = onDemand(() => import('./callback-problem.js'));

/** The limits on one of the values that `constraints` returns. */
export interface ConstraintBounds {
  name?: string;
  lower?: number;
  upper?: number;
  /** In place of both `lower` and `upper`. */
  equals?: number;
}

export interface CallbackDefinition extends Callbacks {
  /** One for each element of x. */
  variables: readonly (VariableOptions & { name?: string })[];
  /** One for each value of `constraints`. */
  constraintBounds?: readonly ConstraintBounds[];
  maximize?: boolean;
}

export interface CallbackSolveOptions extends SolveOptions {
  /** How many asynchronous calls may be in flight at once, for differences and probes. 1 by default. */
  concurrency?: number;
}

const FIELDS = [...FUNCTIONS, 'variables', 'constraintBounds', 'maximize', 'jacobianPattern', 'hessianPattern'];
/** Each field, and the one without which it would be ignored. */
const NEEDS = [
  ['constraints', 'constraintBounds'],
  ['jacobian', 'constraints'],
  ['jacobianPattern', 'constraints'],
  ['hessianPattern', 'hessian'],
] as const;

/** An optimisation model whose functions are black boxes. Derivatives that are not given are approximated. */
export class CallbackModel {
  /** Their bounds and starts may be changed between solves. */
  readonly variables: readonly Variable[];
  /** Their bounds may be changed between solves. */
  readonly constraints: readonly Constraint[];
  readonly #sourceWith: (concurrency?: number) => Source;

  constructor(definition: CallbackDefinition) {
    checkDefinition(definition);
    const callbacks = { ...definition };
    const { draft, variables, constraints } = frameOf(definition);
    const functions = new Functions(callbacks, variables.length, constraints.length);
    this.variables = variables;
    this.constraints = constraints;
    this.#sourceWith = (concurrency) => {
      const replay = concurrency ? new Replay(functions, concurrency) : undefined;
      return {
        draft,
        replay,
        complete: (options) => completeOptions(callbacks, variables.length, options),
        callsUserCode: () => true,
        load: needProblem,
        subjectOf: (frame, settings, onEvaluation) =>
          runSync(needProblem()).callbackSubject(functions.shape, replay ?? functions, frame, settings, onEvaluation),
      };
    };
  }

  /** Solves from the variables' starts, letting other work run meanwhile. The functions are called on this thread. */
  async solve(options: CallbackSolveOptions = {}): Promise<Result> {
    const [hooks, { concurrency = 1, ...controls }] = splitOptions(options);
    if (!(concurrency >= 1 && (Number.isInteger(concurrency) || concurrency === Infinity))) {
      throw optionError(`concurrency must be a whole number from 1 up, not ${describe(concurrency)}.`);
    }
    return solveSource(this.#sourceWith(concurrency), { ...hooks, ...controls });
  }

  /** Loads and analyses all that solving needs, for a solver that then solves and re-solves with no `await`. */
  compile(options: SolveOptions = {}): Promise<Solver> {
    return compileSource(this.#sourceWith(), options);
  }
}

function checkDefinition(definition: CallbackDefinition): void {
  checkFields(definition, 'A callback model', FIELDS);
  for (const name of FUNCTIONS) {
    const given = definition[name];
    if (typeof given !== 'function' && (given !== undefined || name === 'objective')) {
      throw modelError(`${name} must be a function, not ${describe(given)}.`);
    }
  }
  for (const [field, needed] of NEEDS) {
    if (definition[field] && !definition[needed]) throw modelError(`A model with ${field} needs ${needed} too.`);
  }
  if (definition.constraintBounds?.length && !definition.constraints) {
    throw modelError('A model with constraintBounds needs constraints too.');
  }
}

/** A model with the same names, bounds and starts, and no functions. */
function frameOf({ variables, constraintBounds = [], maximize }: CallbackDefinition): ModelBuilder {
  const frame = new ModelBuilder();
  frame.draft.isFrame = true;
  checkedList(variables, 'variables');
  checkedList(constraintBounds, 'constraintBounds');
  for (const [j, variable] of variables.entries()) {
    checkFields(variable, `variables[${j}]`, ['name', ...VARIABLE_FIELDS]);
    const { name = `x[${j}]`, ...options } = variable;
    frame.addVariable(name, options);
  }
  for (const [i, bounds] of constraintBounds.entries()) {
    checkFields(bounds, `The bounds of constraint ${i}`, ['name', 'lower', 'upper', 'equals']);
    const { name = `c[${i}]`, lower, upper, equals } = bounds;
    if ((equals === undefined) === (lower === undefined && upper === undefined)) {
      throw modelError(`The constraint ${name} needs either "equals", or one or both of "lower" and "upper".`);
    }
    const row = frame.subjectTo(name, between(-Infinity, 0, Infinity));
    row.lower = equals ?? lower ?? -Infinity;
    row.upper = equals ?? upper ?? Infinity;
  }
  if (maximize) frame.maximize(0);
  return frame;
}
