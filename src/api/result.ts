import { evaluateGraph } from '../autodiff/evaluate.js';
import type { Result as PlainResult } from '../core/result.js';
import type { Diagnosis } from '../diagnose/diagnosis.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import { describe, isList, modelError } from '../core/checks.js';
import { Op } from '../graph/graph.js';
import {
  checkedExpression,
  checkOwner,
  Constraint,
  type Expression,
  Parameter,
  Variable,
} from '../modelling/handles.js';
import { subgraph } from '../graph/subgraph.js';
import type { Settings } from '../options/settings.js';
import type { History } from '../report/history.js';
import { analyseSensitivity, type Sensitivity as Analysis } from '../solve/sensitivity.js';
import type { Source } from './source.js';

/** How the optimum moves with one parameter. Integer variables are held. */
export interface Sensitivity {
  /** The derivative of the optimal objective. */
  readonly objective: number;
  /** The derivative of each variable, in the order of `model.variables`. */
  readonly x: Float64Array;
  /** Why the derivatives may be one-sided or not unique. Empty at a regular point. */
  readonly warnings: readonly string[];
}

/** @internal What was solved, and how it went. */
export interface SolveRecord {
  readonly source: Source;
  readonly snapshot: AlgebraicModel;
  readonly settings: Settings;
  readonly history: History;
}

type Handle = Variable | Parameter | Constraint;

/** Holds the plain result's fields as its own, so that they print and serialise. */
const Fields = Object as unknown as new () => PlainResult;

/** How a solve ended, and at what point. Later changes to the model do not alter it. */
export class Result extends Fields {
  /** Why the solve ended as it did, by the model's own names. */
  readonly diagnosis: Diagnosis;
  /** The log's warnings, such as the entries that `derivcheck` found wrong. */
  readonly warnings: readonly string[];
  readonly #record: SolveRecord;
  #analysis?: Analysis;

  /** @internal */
  constructor(plain: PlainResult, diagnosis: Diagnosis, warnings: readonly string[], record: SolveRecord) {
    super();
    Object.assign(this, plain);
    this.diagnosis = diagnosis;
    this.warnings = warnings;
    this.#record = record;
  }

  /** The value of a variable, of any expression (even one written after the solve), or of a constraint's body. */
  value(of: Expression | Constraint): number;
  value(of: readonly (Expression | Constraint)[]): number[];
  value(of: readonly (readonly (Expression | Constraint)[])[]): number[][];
  value(of: unknown): unknown {
    if (isList(of)) return Array.from(of, (item) => this.value(item as Expression));
    if (of instanceof Variable) return this.x[this.#indexOf(of, this.x)];
    if (of instanceof Constraint) return this.constraints[this.#indexOf(of, this.constraints)];
    return this.#evaluate(checkedExpression(of, 'The argument of value'));
  }

  /** The change of the optimal objective per unit rise of the constraint's active bound, in either sense. */
  dual(constraint: Constraint): number;
  dual(constraints: readonly Constraint[]): number[];
  dual(of: unknown): unknown {
    if (isList(of)) return Array.from(of, (item) => this.dual(item as Constraint));
    if (of instanceof Constraint) return this.duals[this.#indexOf(of, this.duals)];
    throw modelError(`dual takes a constraint, as subjectTo returns it, not ${describe(of)}.`);
  }

  /** The change of the optimal objective per unit rise of the variable's active bound, in either sense. */
  reducedCost(variable: Variable): number;
  reducedCost(variables: readonly Variable[]): number[];
  reducedCost(of: unknown): unknown {
    if (isList(of)) return Array.from(of, (item) => this.reducedCost(item as Variable));
    if (of instanceof Variable) return this.reducedCosts[this.#indexOf(of, this.x)];
    throw modelError(`reducedCost takes a variable, not ${describe(of)}.`);
  }

  /** The derivatives of the optimum with respect to a parameter. One factorisation serves every parameter. */
  sensitivity(parameter: Parameter): Sensitivity {
    if (!(parameter instanceof Parameter))
      throw modelError(`sensitivity takes a parameter, not ${describe(parameter)}.`);
    const { snapshot } = this.#record;
    const index = this.#indexOf(parameter, snapshot.parameters);
    const { objective, x, warnings } = (this.#analysis ??= analyseSensitivity(snapshot, this));
    return { objective: objective[index], x: x(index), warnings };
  }

  /** One self-contained HTML page about the solve. */
  async report({ title }: { title?: string } = {}): Promise<string> {
    const { renderReport } = await import('../report/html.js');
    const { source, snapshot, settings, history } = this.#record;
    const subject = source.subjectOf(snapshot, settings, () => undefined);
    return renderReport({ title, subject, result: this, diagnosis: this.diagnosis, history, settings });
  }

  #indexOf(handle: Handle, solved: Float64Array): number {
    checkOwner(this.#record.source.draft, handle);
    if (handle.index < solved.length) return handle.index;
    throw modelError(`This result has no ${handle.toString()}, which was added after the solve.`);
  }

  #evaluate(expression: Expression): number {
    if (typeof expression === 'number') return expression;
    const { source, snapshot } = this.#record;
    checkOwner(source.draft, expression);
    const graph = subgraph(source.draft.graph.view(), expression.node);
    const isNew = (op: number, node: number): boolean =>
      (op === Op.Variable && graph.first[node] >= this.x.length) ||
      (op === Op.Parameter && graph.first[node] >= snapshot.parameters.length);
    if (graph.op.some(isNew)) throw modelError('The formula uses a variable or parameter added after the solve.');
    return evaluateGraph(graph, this.x, snapshot.parameters)[graph.op.length - 1];
  }
}
