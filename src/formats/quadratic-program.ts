// A model as LP and MPS files hold it: polynomials of degree two, sets and indicators, under names that readers accept.
import { Ranges } from '../graph/ranges.js';
import { modelError } from '../core/checks.js';
import { type AlgebraicModel, rowName, variableName } from '../graph/algebraic-model.js';
import { type Indicator, isOrderedSet, type OrderedSet } from '../graph/disjunctions.js';
import { type FlatSum, Flattener } from '../graph/flatten.js';
import { Op, operand } from '../graph/graph.js';
import { analyseNodes, Kind } from '../graph/node-analysis.js';
import { printNode } from '../graph/print.js';
import { epigraphOf } from '../reformulate/epigraph.js';
import { withIndicatorsAsRows } from '../reformulate/indicator-rows.js';
import { type Spelling, spelt } from './spelling.js';

export interface Polynomial {
  constant: number;
  readonly linear: Map<number, number>;
  /** The coefficient of x[i]·x[j], for i ≤ j, under the key i·n + j. */
  readonly quadratic: Map<number, number>;
}

export interface Column {
  readonly name: string;
  readonly integer: boolean;
  lower: number;
  upper: number;
  /** It may be 0 as well. */
  isSemicontinuous: boolean;
}

/** It has a limit, and its constant is in its limits. */
export interface Row extends Omit<Polynomial, 'constant'> {
  readonly name: string;
  readonly lower: number;
  readonly upper: number;
  readonly indicator?: Indicator;
}

interface QuadraticProgram {
  readonly maximize: boolean;
  readonly objective: Polynomial & { readonly name: string };
  readonly columns: readonly Column[];
  readonly rows: readonly Row[];
  readonly sets: readonly OrderedSet[];
}

export interface Format extends Spelling {
  /** As the subject of a sentence. */
  readonly name: string;
  /** Whether one row can have two different limits. Otherwise it becomes two rows. */
  readonly hasRanges: boolean;
}

/** Kinks and rules are rewritten as for a search, the user's own indicators stay, and parameters become their values. */
export function quadraticProgramOf(given: AlgebraicModel, format: Format): QuadraticProgram {
  const model = withIndicatorsAsRows(epigraphOf(given, 'search')?.model ?? given, ({ isOfRule = false }) => isOfRule);
  const { names, disjunctions = [] } = model;
  const refuse = (what: string, advice = ''): never => {
    throw modelError(`${format.name} cannot hold ${what}.${advice}`);
  };
  if (model.lower.length === 0) refuse('a model without variables');
  for (const { row } of model.complements) refuse(`the complementarity ${rowName(names, row)}`, TO_NL);
  const expander = new Expander(model, refuse);
  const sums = expander.flattener.flattenModel(model);

  const indicators = new Map(disjunctions.flatMap((each) => (each.kind === 'indicator' ? [[each.row, each]] : [])));
  const rows = sums.rows.flatMap((sum, i): Row[] => {
    const [name, indicator] = [rowName(names, i), indicators.get(i)];
    const limits = indicator ?? { lower: model.rowLower[i], upper: model.rowUpper[i] };
    if (limits.lower === -Infinity && limits.upper === Infinity) return [];
    const { constant, linear, quadratic } = expander.polynomialOf(sum, `the constraint ${name}`);
    if (indicator && quadratic.size > 0) refuse(`${name}, a quadratic constraint under a rule or an indicator`);
    const row = { name, linear, quadratic, indicator, lower: limits.lower - constant, upper: limits.upper - constant };
    const isRange = row.lower !== row.upper && Number.isFinite(row.upper - row.lower);
    if (!isRange || (format.hasRanges && row.lower < row.upper && !indicator && quadratic.size === 0)) return [row];
    return [
      { ...row, name: `${name}.lower`, upper: Infinity },
      { ...row, name: `${name}.upper`, lower: -Infinity },
    ];
  });

  const variableNames = spelt(
    Array.from(model.lower, (_, j) => variableName(names, j)),
    format,
  );
  const columns = variableNames.map((name, j) => ({
    name,
    integer: model.integer[j] === 1,
    lower: model.lower[j],
    upper: model.upper[j],
    isSemicontinuous: false,
  }));
  for (const each of disjunctions) {
    if (each.kind !== 'semicontinuous') continue;
    const column = columns[each.variable];
    const mayBeZero = column.isSemicontinuous || (column.lower <= 0 && column.upper >= 0);
    const [lower, upper] = [Math.max(column.lower, each.lower), Math.min(column.upper, each.upper)];
    if (mayBeZero && lower > upper) Object.assign(column, { lower: 0, upper: 0, isSemicontinuous: false });
    else if (!mayBeZero || lower > 0) Object.assign(column, { lower, upper, isSemicontinuous: mayBeZero });
    else refuse(`${variableName(names, each.variable)}, a semi-continuous variable with a negative range`);
  }

  const sets = disjunctions.filter(isOrderedSet).filter(({ variables }) => variables.length > 0);
  const rowNames = spelt([...rows.map(({ name }) => name), 'objective'], format);
  // SCIP takes a set that is named like a variable for a member, and one named like a row for that row.
  const taken = [...variableNames, ...rowNames];
  const setNames = spelt([...taken, ...sets.map(({ name }) => name)], format).slice(taken.length);
  return {
    maximize: model.maximize,
    objective: { ...expander.polynomialOf(sums.objective, 'the objective'), name: rowNames.at(-1)! },
    columns,
    rows: rows.map((row, i) => ({ ...row, name: rowNames[i] })),
    sets: sets.map((set, k) => ({ ...set, name: setNames[k] })),
  };
}

/** The two variables of each quadratic term, and its coefficient. */
export function productsOf({ quadratic }: Pick<Polynomial, 'quadratic'>, n: number): [number, number, number][] {
  return [...quadratic].sort(([a], [b]) => a - b).map(([key, value]) => [Math.floor(key / n), key % n, value]);
}

const TO_NL = ' Write an .nl file instead.';

/** Multiplies out products and squares. */
class Expander {
  readonly flattener: Flattener;
  private readonly analysis;
  private ranges?: Ranges;

  constructor(
    private readonly model: AlgebraicModel,
    private readonly refuse: (what: string, advice?: string) => never,
  ) {
    this.analysis = analyseNodes(model.graph, model.parameters, true);
    this.flattener = new Flattener(this.analysis);
  }

  polynomialOf({ constant, linear, terms }: FlatSum, owner: string): Polynomial {
    const sum: Polynomial = { constant, linear, quadratic: new Map() };
    for (const { node, weight } of terms) {
      const [left, right] = this.factorsOf(node, owner);
      const isHigh = [left, right].some((factor, k) => factor.quadratic.size > 0 && !isConstant(k ? left : right));
      if (isHigh) this.refuseTerm(node, owner);
      this.addProduct(sum, weight, left, right);
    }
    if ([sum.constant, ...sum.linear.values(), ...sum.quadratic.values()].every(Number.isFinite)) return sum;
    return this.refuse(`${owner}, which has a coefficient that is not a finite number`);
  }

  private factorsOf(node: number, owner: string): [Polynomial, Polynomial] {
    const { graph, kind, value } = this.analysis;
    const part = (position: number): Polynomial =>
      this.polynomialOf(this.flattener.flatten(operand(graph, node, position)), owner);
    const [op, a, b] = [graph.op[node], operand(graph, node, 0), graph.second[node]];
    if (op === Op.Multiply) return [part(0), part(1)];
    if (op === Op.Power && kind[b] === Kind.Literal && [0, 1, 2].includes(value[b])) {
      const base = value[b] > 0 ? part(0) : constantOf(1);
      return [base, value[b] === 2 ? base : constantOf(1)];
    }
    if (op === Op.If && kind[a] === Kind.Literal) return [part(value[a] ? 1 : 2), constantOf(1)];
    // The rewriting of kinks leaves the size of what has one sign.
    const sign = op === Op.Abs ? this.signOf(a) : 0;
    return sign === 0 ? this.refuseTerm(node, owner) : [part(0), constantOf(sign)];
  }

  private addProduct(sum: Polynomial, weight: number, left: Polynomial, right: Polynomial): void {
    const n = this.model.lower.length;
    const add = (terms: Map<number, number>, key: number, value: number): void => {
      const total = (terms.get(key) ?? 0) + value;
      if (total === 0) terms.delete(key);
      else terms.set(key, total);
    };
    sum.constant += weight * left.constant * right.constant;
    for (const [factor, { constant }] of [
      [left, right],
      [right, left],
    ]) {
      for (const degree of ['linear', 'quadratic'] as const)
        for (const [key, a] of factor[degree]) add(sum[degree], key, weight * constant * a);
    }
    for (const [i, a] of left.linear)
      for (const [j, b] of right.linear) add(sum.quadratic, Math.min(i, j) * n + Math.max(i, j), weight * a * b);
  }

  private signOf(node: number): number {
    if (!this.ranges) {
      this.ranges = new Ranges(this.analysis, this.model.lower, this.model.upper);
      for (let each = 0; each < this.model.graph.op.length; each++) this.ranges.enclose(each);
    }
    return this.ranges.sign(node);
  }

  private refuseTerm(node: number, owner: string): never {
    const { graph, names } = this.model;
    const leafName = (leaf: number): string =>
      graph.op[leaf] === Op.Variable ? variableName(names, graph.first[leaf]) : String(this.analysis.value[leaf]);
    const term = printNode(graph, node, { leafName, number: String, items: 4, nodes: 20 });
    return this.refuse(`${term} in ${owner}, as that is neither linear nor quadratic`, TO_NL);
  }
}

function constantOf(constant: number): Polynomial {
  return { constant, linear: new Map(), quadratic: new Map() };
}

function isConstant({ linear, quadratic }: Polynomial): boolean {
  return linear.size + quadratic.size === 0;
}
