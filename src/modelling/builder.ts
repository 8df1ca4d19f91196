import { checkedName, checkedNumber, checkFields, describe, modelError } from '../core/checks.js';
import type { Disjunction } from '../graph/disjunctions.js';
import { asFamily, assign } from './assign.js';
import { isCollection, mapLeaves } from './collections.js';
import {
  checkedDeclaration,
  checkedElements,
  type Declaration,
  declareVariable,
  type Grid,
  type PerElement,
  type PerKey,
  VARIABLE_FIELDS,
  type VariableOptions,
} from './declarations.js';
import { checkedIndicator, checkedSemicontinuous, checkedSet } from './disjunctions.js';
import { Draft, type Row } from './draft.js';
import {
  checkDefinition,
  type ArrayDefinition,
  type ArraysIn,
  type DynamicsDefinition,
  type Group,
  type SignalOptions,
  type StateOptions,
} from './dynamics-definition.js';
import { Dynamics } from './dynamics.js';
import {
  checkedExpression,
  checkOwner,
  Constraint,
  type Expression,
  nodeOf,
  Parameter,
  type Variable,
} from './handles.js';
import { indexOf } from './indices.js';
import { INSPECT, Keyed } from './keyed.js';
import { Relation } from './relations.js';
import { remove } from './removal.js';
import { type Host, type Statement, statementOf } from './rule-rows.js';
import { Rule } from './rules.js';
import type { Many, Shaped } from './shapes.js';
import { soften } from './soft.js';
import { expr, isTemplate, namedRelation, type TemplateValue } from './template.js';
import { modelText } from './text.js';
import type { Transcript } from './transcript.js';

/** Collects variables, parameters, an objective and constraints. */
export class ModelBuilder {
  /** @internal */
  readonly draft = new Draft();
  /** In the order of `result.x`. */
  readonly variables: readonly Variable[] = [];
  /** In the order of `result.duals`. */
  readonly constraints: readonly Constraint[] = this.draft.constraints as Constraint[];
  readonly parameters: readonly Parameter[] = [];
  /** @internal */
  readonly systems: Transcript[] = [];
  private readonly parameterNames = new Set<string>();

  /** @example const x = model.addVariable('x', { lower: 0, start: 1 }); */
  addVariable(name: string, options: VariableOptions = {}): Variable {
    checkFields(options, `The options of ${checkedName(name, 'variable')}`, VARIABLE_FIELDS);
    const variable = this.declare(checkedDeclaration(name, options));
    this.draft.declarations++;
    return variable;
  }

  /**
   * An array of variables, named `name[0]`, `name[1]`, …
   *
   * @example const x = model.addVariables('x', 3, { lower: 0, upper: [4, 5, 6], start: (i) => i });
   */
  addVariables(name: string, count: number, options?: VariableOptions<PerElement>): Variable[];
  /** Nested arrays of variables, of any shape. A table is an array of rows, named `name[0,0]`, `name[0,1]`, … */
  addVariables<const Shape extends readonly number[]>(
    name: string,
    shape: Shape,
    options?: VariableOptions<PerElement>,
  ): Grid<Shape, Variable>;
  /** A variable for each key of some keyed data. */
  addVariables<K>(name: string, keys: Keyed<K, unknown>, options?: VariableOptions<PerKey<K>>): Keyed<K, Variable>;
  /**
   * A variable for each key. Numbers as keys go in a Set.
   *
   * @example const open = model.addVariables('open', ['Leeds', 'York'], { type: 'binary' });
   */
  addVariables<K>(name: string, keys: Iterable<K>, options?: VariableOptions<PerKey<K>>): Keyed<K, Variable>;
  addVariables(name: string, over: unknown, options: VariableOptions<unknown> = {}): unknown {
    checkFields(options, `The options of ${checkedName(name, 'variable')}`, VARIABLE_FIELDS);
    const index = indexOf(name, over);
    const variables = checkedElements(name, index, options).map((declaration) => this.declare(declaration));
    this.draft.declarations++;
    return asFamily(index.arrange(variables));
  }

  /** A number that can be changed after compiling, and that a sensitivity can be taken to. */
  addParameter(name: string, value: number): Parameter {
    this.checkParameter(checkedName(name, 'parameter'), value);
    this.parameterNames.add(name);

    const { draft } = this;
    draft.parameters.push(value);
    draft.revision++;
    return append(this.parameters, new Parameter(draft, draft.parameterNames.push(name) - 1));
  }

  /** An array of parameters, named `name[0]`, `name[1]`, … */
  addParameters(name: string, values: ArrayLike<number>): Parameter[];
  /** Parameters in the shape of a matrix, of deeper arrays or of keyed values. */
  addParameters<A extends Many<number>>(name: string, values: A): Shaped<A, Parameter>;
  addParameters(name: string, values: unknown): unknown {
    checkedName(name, 'parameter');
    if (!isCollection(values)) {
      throw modelError(`The values of ${name} must be an array or keyed(…), not ${describe(values)}.`);
    }
    const names = new Set<string>();
    mapLeaves(values, (value, path) => {
      this.checkParameter(`${name}[${path}]`, value, names);
      names.add(`${name}[${path}]`);
    });
    return named(
      name,
      mapLeaves(values, (value, path) => this.addParameter(`${name}[${path}]`, value)),
    );
  }

  /**
   * Adds the variables and equations of a system of differential equations, by collocation.
   *
   * @example
   * const car = model.addDynamics('car', {
   *   duration: 10,
   *   intervals: 20,
   *   states: { position: { initial: 0, final: 1 }, speed: { initial: 0 } },
   *   controls: { push: { lower: -1, upper: 1 } },
   *   rates: ({ speed, push }) => ({ position: speed, speed: push }),
   * });
   */
  addDynamics<S extends string, C extends string = never, A extends string = never>(
    name: string,
    definition: DynamicsDefinition<S, C, A>,
  ): Dynamics<S, C | A>;
  /** A quantity whose options are an array is an array. */
  addDynamics<
    S extends Group<StateOptions>,
    C extends Group<SignalOptions> = Record<never, never>,
    A extends Group<SignalOptions> = Record<never, never>,
  >(
    name: string,
    definition: ArrayDefinition<S, C, A>,
  ): Dynamics<keyof S & string, (keyof C | keyof A) & string, ArraysIn<S & C & A>>;
  addDynamics(name: string, given: object): unknown {
    const definition = given as DynamicsDefinition<string, string, string>;
    checkDefinition(checkedName(name, 'system'), definition);
    // The rates can be checked only once the variables exist, which must not stay without their equations.
    const system = this.allOrNothing(() => new Dynamics(this, name, definition));
    this.systems.push(system.transcript);
    if (definition.intervals === undefined) this.draft.meshless = name;
    return system;
  }

  /**
   * Assigns fields of many variables, parameters or constraints at once. The values broadcast to their shape.
   *
   * @example model.set(covariance, { value: estimate });
   */
  set(variables: Many<Variable>, fields: { lower?: Many<number>; upper?: Many<number>; start?: Many<number> }): void;
  set(parameters: Many<Parameter>, fields: { value: Many<number> }): void;
  set(constraints: Many<Constraint>, fields: { lower?: Many<number>; upper?: Many<number> }): void;
  set(handles: unknown, fields: object): void {
    assign(this.draft, handles, fields);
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
   * Adds an equation, an inequality, a range, a complementarity or a rule. Text before a colon is its name.
   *
   * @example model.subjectTo`limit[${i}]: 0 <= ${x[i]} * ${y} <= 1`;
   */
  subjectTo(strings: TemplateStringsArray, ...values: (TemplateValue | object | boolean)[]): Constraint;
  /** A template over arrays or keys adds a family, whose type TypeScript must be told: subjectTo<Constraint[]>`…`. */
  subjectTo<T extends Many<Constraint>>(
    strings: TemplateStringsArray,
    ...values: (TemplateValue | object | boolean)[]
  ): T;
  /** @example model.subjectTo('budget', le(dot(price, x), 100)); */
  subjectTo(name: string, relation: Relation | Rule): Constraint;
  subjectTo(relation: Relation | Rule): Constraint;
  /**
   * Adds a family of constraints, in the shape of the relations and named `name[0]`, `name[1]`, …
   *
   * @example const limits = model.subjectTo('limit', le(matmul(usage, x), stock));
   */
  subjectTo<A extends Many<Relation | Rule>>(name: string, relations: A): Shaped<A, Constraint>;
  subjectTo<A extends Many<Relation | Rule>>(relations: A): Shaped<A, Constraint>;
  subjectTo(first: unknown, ...rest: unknown[]): unknown {
    if (isTemplate(first)) return this.addConstraints(...namedRelation(first, rest));
    return rest.length === 0 ? this.addConstraints(undefined, first) : this.addConstraints(first, rest[0]);
  }

  /** Takes out a constraint or a family. Those after it move up in `constraints`, and a compiled solver follows. */
  remove(constraints: Many<Constraint>): void {
    remove(this.draft, constraints);
  }

  /**
   * Lets a constraint be missed, at a penalty for each unit that the objective pays. Returns by how much it is missed.
   *
   * @example const shortfall = model.soften(model.subjectTo`demand: ${supply} >= ${need}`, 500);
   */
  soften(constraint: Constraint, penalty: number | Parameter): Expression;
  /** The same for a family, to whose shape the penalties broadcast. */
  soften<A extends Many<Constraint>>(constraints: A, penalties: Many<number | Parameter>): Shaped<A, Expression>;
  soften(constraints: unknown, penalties: unknown): unknown {
    return soften(this.draft, constraints, penalties, (name) => this.declare(checkedDeclaration(name, { lower: 0 })));
  }

  /** At most one of the variables is nonzero. They need no bounds. */
  addSos1(name: string, variables: Many<Variable>): void {
    this.addDisjunction(checkedSet(this.draft, 'sos1', name, variables));
  }

  /** At most two of the variables are nonzero, and they are neighbours in this order. They need no bounds. */
  addSos2(name: string, variables: Many<Variable>): void {
    this.addDisjunction(checkedSet(this.draft, 'sos2', name, variables));
  }

  /**
   * The variable is 0 or within the range, which is all above 0 or all below. Its own bounds apply too.
   *
   * @example model.addSemicontinuous(output, { lower: 20 });
   */
  addSemicontinuous(variable: Variable, range: { lower?: number; upper?: number }): void {
    this.addDisjunction(checkedSemicontinuous(this.draft, variable, range));
  }

  /**
   * Adds a constraint that need hold only where a binary variable has this value.
   *
   * @example model.addIndicator('closed', open, 0, le(output, 0));
   */
  addIndicator(name: string, binary: Variable, value: 0 | 1, relation: Relation): Constraint {
    const row = this.checkedRow(checkedName(name, 'constraint'), relation, 'addIndicator');
    return this.addRow({ ...row, indicator: checkedIndicator(this.draft, binary, value, row) });
  }

  /** The model as mathematics, with long sums and large families shortened. */
  toString(): string {
    return modelText(this.draft);
  }

  /** @internal */
  [INSPECT](): string {
    return this.toString();
  }

  /** A batch refers to parameters by name, so no two may share one. */
  private checkParameter(name: string, value: unknown, alsoTaken?: ReadonlySet<string>): void {
    checkedNumber(value, 'The value', name);
    if (this.parameterNames.has(name) || alsoTaken?.has(name)) {
      throw modelError(`The model already has a parameter named ${name}.`);
    }
  }

  private addDisjunction(disjunction: Disjunction): void {
    this.draft.disjunctions.push(disjunction);
    this.draft.revision++;
  }

  private declare(declaration: Declaration): Variable {
    return append(this.variables, declareVariable(this.draft, declaration));
  }

  private setObjective(maximize: boolean, given: unknown, values: TemplateValue[]): void {
    const { draft } = this;
    const objective = checkedExpression(isTemplate(given) ? expr(given, ...values) : given, 'The objective');
    draft.objectiveNode = nodeOf(draft, objective);
    draft.imported = { ...draft.imported, objectiveLinear: undefined };
    draft.maximize = maximize;
    draft.revision++;
  }

  private addConstraints(givenName: unknown, relations: unknown): unknown {
    const name = givenName === undefined ? undefined : checkedName(givenName, 'constraint');
    const add = (relation: unknown, path: unknown[]): Constraint => {
      const own =
        name === undefined
          ? `c[${this.constraints.length + this.draft.removedRows}]`
          : path.length === 0
            ? name
            : `${name}[${path}]`;
      if (relation instanceof Rule) return this.addRule(own, relation);
      const constraint = this.addRow(this.checkedRow(own, relation));
      this.draft.pathRows.get(relation as Relation)?.push(constraint);
      return constraint;
    };
    return this.allOrNothing(() => named(name, mapLeaves(relations, add)));
  }

  private addRule(name: string, rule: Rule): Constraint {
    const { draft } = this;
    const add = (own: string, { relation, when }: Statement): Constraint => {
      const row = this.checkedRow(own, relation);
      const indicator = when && { ...checkedIndicator(draft, when.variable, when.value, row), isOfRule: true as const };
      return this.addRow({ ...row, indicator });
    };
    const [n, m] = [this.variables.length, this.constraints.length];
    const host: Host = {
      addBinary: () => {
        const own = `${name}.case${this.variables.length - n + 1}`;
        const variable = this.declare(checkedDeclaration(own, { type: 'binary' }));
        draft.auxiliary.add(variable.index);
        return variable;
      },
      add: (statement) => add(`${name}.part${this.constraints.length - m + 1}`, statement),
      relyOn: (variable) => (checkOwner(draft, variable), draft.switches.add(variable.index)),
    };
    const constraint = add(name, statementOf(rule, host));
    const variables = this.variables.slice(n).map(({ index }) => index);
    if (variables.length > 0) draft.parts.set(constraint, { rows: this.constraints.slice(m, -1), variables });
    return constraint;
  }

  /** Takes back the variables and constraints that `build` has added, if it throws. */
  private allOrNothing<T>(build: () => T): T {
    const { draft } = this;
    const [n, m] = [this.variables.length, this.constraints.length];
    try {
      return build();
    } catch (error) {
      draft.truncate(n, m);
      (this.variables as Variable[]).length = n;
      throw error;
    }
  }

  private checkedRow(name: string, relation: unknown, method = 'subjectTo'): Row {
    if (!(relation instanceof Relation)) {
      throw modelError(
        `For ${name}, ${method} needs a relation such as le(a, b), not ${describe(relation)}. ` +
          (method === 'subjectTo'
            ? 'A template goes directly after it, with no brackets: model.subjectTo`…`.'
            : 'It takes no template.'),
      );
    }
    return {
      name,
      lower: checkedNumber(relation.lower, 'The lower bound', name, -Infinity),
      upper: checkedNumber(relation.upper, 'The upper bound', name, Infinity),
      node: nodeOf(this.draft, relation.body),
      partner: relation.partner && this.checkedPartner(relation.partner),
    };
  }

  private addRow({ name, lower, upper, node, partner, indicator }: Row): Constraint {
    const { draft } = this;
    const row = draft.rowNode.length;
    if (partner !== undefined) draft.complements.push({ row, variable: partner });
    if (indicator) {
      draft.disjunctions.push(indicator);
      draft.switches.add(indicator.variable);
    }
    draft.rowNames.push(name);
    draft.rowLower.push(indicator ? -Infinity : lower);
    draft.rowUpper.push(indicator ? Infinity : upper);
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

/** So that the error for a wrong key can say whose it is. */
function named(name: string | undefined, family: unknown): unknown {
  return asFamily(family instanceof Keyed ? new Keyed(family.list, family.items, name) : family);
}

/** The lists of handles are read-only to users alone. */
export function append<T>(list: readonly T[], item: T): T {
  (list as T[]).push(item);
  return item;
}
