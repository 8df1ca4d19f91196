import { checkedList, checkedName, checkedNumber, checkFields, describe, modelError } from '../core/checks.js';
import {
  checkedDeclaration,
  checkedElements,
  checkedShape,
  type Declaration,
  declareVariable,
  type PerCell,
  type PerElement,
  VARIABLE_FIELDS,
  type VariableOptions,
} from './declarations.js';
import { Draft } from './draft.js';
import {
  checkedExpression,
  checkOwner,
  Constraint,
  type Expression,
  nodeOf,
  Parameter,
  type Variable,
} from './handles.js';
import { Relation } from './relations.js';
import { expr, isTemplate, namedRelation, type TemplateValue } from './template.js';

/** Collects variables, parameters, an objective and constraints. */
export class ModelBuilder {
  /** In the order of `result.x`. */
  readonly variables: readonly Variable[] = [];
  /** In the order of `result.duals`. */
  readonly constraints: readonly Constraint[] = [];
  readonly parameters: readonly Parameter[] = [];
  /** @internal */
  readonly draft = new Draft();
  private readonly parameterNames = new Set<string>();

  /** @example const x = model.addVariable('x', { lower: 0, start: 1 }); */
  addVariable(name: string, options: VariableOptions = {}): Variable {
    checkFields(options, `The options of ${checkedName(name, 'variable')}`, VARIABLE_FIELDS);
    return this.declare(checkedDeclaration(name, options));
  }

  /**
   * An array of variables, named `name[0]`, `name[1]`, …
   *
   * @example const x = model.addVariables('x', 3, { lower: 0, upper: [4, 5, 6], start: (i) => i });
   */
  addVariables(name: string, count: number, options?: VariableOptions<PerElement>): Variable[];
  /** A table of variables, named `name[0,0]`, `name[0,1]`, …, as an array of rows. */
  addVariables(name: string, shape: readonly [number, number], options?: VariableOptions<PerCell>): Variable[][];
  addVariables(
    name: string,
    size: number | readonly [number, number],
    options: VariableOptions<PerElement | PerCell> = {},
  ): Variable[] | Variable[][] {
    checkFields(options, `The options of ${checkedName(name, 'variable')}`, VARIABLE_FIELDS);
    const shape = checkedShape(name, size);
    const variables = checkedElements(name, shape, options).map((declaration) => this.declare(declaration));
    if (shape.length === 1) return variables;
    return Array.from({ length: shape[0] }, (_, i) => variables.slice(i * shape[1], (i + 1) * shape[1]));
  }

  /** A number that can be changed after compiling, and that a sensitivity can be taken to. */
  addParameter(name: string, value: number): Parameter {
    checkedNumber(value, 'The value', checkedName(name, 'parameter'));
    // A batch refers to parameters by name.
    if (this.parameterNames.has(name)) throw modelError(`The model already has a parameter named ${name}.`);
    this.parameterNames.add(name);

    const { draft } = this;
    draft.parameters.push(value);
    draft.revision++;
    return append(this.parameters, new Parameter(draft, draft.parameterNames.push(name) - 1));
  }

  /** An array of parameters, named `name[0]`, `name[1]`, … */
  addParameters(name: string, values: ArrayLike<number>): Parameter[] {
    const list = checkedList(values, `The values of ${checkedName(name, 'parameter')}`);
    const numbers = Array.from(list, (value, i) => checkedNumber(value, 'The value', `${name}[${i}]`));
    return numbers.map((value, i) => this.addParameter(`${name}[${i}]`, value));
  }

  /**
   * Sets the objective, in place of any earlier one.
   *
   * @example model.minimize`(${x} - 1)^2 + ${y}^2`;
   */
  minimize(strings: TemplateStringsArray, ...values: TemplateValue[]): void;
  minimize(objective: Expression): void;
  minimize(objective: Expression | TemplateStringsArray, ...values: TemplateValue[]): void {
    this.setObjective(false, objective, values);
  }

  /** Sets the objective, in place of any earlier one. */
  maximize(strings: TemplateStringsArray, ...values: TemplateValue[]): void;
  maximize(objective: Expression): void;
  maximize(objective: Expression | TemplateStringsArray, ...values: TemplateValue[]): void {
    this.setObjective(true, objective, values);
  }

  /**
   * Adds an equation, an inequality, a range or a complementarity. Text before a colon is its name.
   *
   * @example model.subjectTo`limit[${i}]: 0 <= ${x[i]} * ${y} <= 1`;
   */
  subjectTo(strings: TemplateStringsArray, ...values: TemplateValue[]): Constraint;
  /** @example model.subjectTo('budget', le(dot(price, x), 100)); */
  subjectTo(name: string, relation: Relation): Constraint;
  subjectTo(relation: Relation): Constraint;
  subjectTo(first: TemplateStringsArray | string | Relation, ...rest: unknown[]): Constraint {
    if (isTemplate(first)) return this.addConstraint(...namedRelation(first, rest));
    return rest.length === 0 ? this.addConstraint(undefined, first) : this.addConstraint(first, rest[0]);
  }

  private declare(declaration: Declaration): Variable {
    return append(this.variables, declareVariable(this.draft, declaration));
  }

  private setObjective(maximize: boolean, given: unknown, values: TemplateValue[]): void {
    const { draft } = this;
    const objective = isTemplate(given) ? expr(given, ...values) : checkedExpression(given, 'The objective');
    draft.objectiveNode = nodeOf(draft, objective);
    draft.imported = { ...draft.imported, objectiveLinear: undefined };
    draft.maximize = maximize;
    draft.revision++;
  }

  private addConstraint(givenName: unknown, relation: unknown): Constraint {
    const { draft } = this;
    const row = draft.rowNode.length;
    const name = givenName === undefined ? `c[${row}]` : checkedName(givenName, 'constraint');
    if (!(relation instanceof Relation)) {
      throw modelError(
        `subjectTo needs a relation such as le(a, b), not ${describe(relation)}. ` +
          'A template goes directly after it, with no brackets: model.subjectTo`…`.',
      );
    }
    const lower = checkedNumber(relation.lower, 'The lower bound', name, -Infinity);
    const upper = checkedNumber(relation.upper, 'The upper bound', name, Infinity);
    const node = nodeOf(draft, relation.body);
    if (relation.partner) draft.complements.push({ row, variable: this.checkedPartner(relation.partner) });

    draft.rowNames.push(name);
    draft.rowLower.push(lower);
    draft.rowUpper.push(upper);
    draft.rowNode.push(node);
    draft.revision++;
    return append(this.constraints, new Constraint(draft, row));
  }

  private checkedPartner(variable: Variable): number {
    checkOwner(this.draft, variable);
    if (variable.lower > -Infinity || variable.upper < Infinity) return variable.index;
    throw modelError(`To be complemented, ${variable.name} needs a bound, usually { lower: 0 }.`);
  }
}

/** The lists of handles are read-only to users alone. */
export function append<T>(list: readonly T[], item: T): T {
  (list as T[]).push(item);
  return item;
}
