import { type AlgebraicModel, rowName, variableName } from '../../graph/algebraic-model.js';
import type { FlatSum } from '../../graph/flatten.js';
import { Arrangement, VariableClass } from './arrangement.js';
import { ExpressionWriter, numberText } from './expression-writer.js';
import { BoundKind } from './opcodes.js';
import { REAL_SUFFIX, SCALING_FACTOR, setSuffixesOf } from './suffixes.js';

export interface WrittenNl {
  /** The .nl file, in text form. */
  readonly nl: string;
  /** The .col and .row files: the names in the file's order. */
  readonly col: string;
  readonly row: string;
  /** The format orders variables and rows by kind. These give the model's index at each position in the file. */
  readonly variableOrder: Int32Array;
  readonly rowOrder: Int32Array;
}

/** Parameters are written as their present values, and the constant of a linear row moves into its bounds. */
export function writeNl(model: AlgebraicModel): WrittenNl {
  const arrangement = new Arrangement(model);
  const { variableOrder, rowOrder } = arrangement;
  const variableNames = Array.from(variableOrder, (j) => variableName(model.names, j));
  const rowNames = [...Array.from(rowOrder, (i) => rowName(model.names, i)), 'objective'];
  const nl = new Writer(model, arrangement).writeAll([longest(rowNames), longest(variableNames)]);
  return { nl, col: nameFile(variableNames), row: nameFile(rowNames), variableOrder, rowOrder };
}

function longest(names: string[]): number {
  return names.reduce((most, name) => Math.max(most, name.length), 0);
}

function nameFile(names: string[]): string {
  return names.map((name) => `${name.replace(/[\r\n]/g, ' ')}\n`).join('');
}

/** In the header's order. */
const INTEGER_CLASSES = [
  VariableClass.Binary,
  VariableClass.Integer,
  VariableClass.IntegerInBoth,
  VariableClass.IntegerInRows,
  VariableClass.IntegerInObjective,
];
/** Lines are joined in runs of this many, since a string each would take many times the memory. */
const LINES_IN_A_RUN = 4096;

class Writer {
  private readonly runs: string[] = [];
  private lines: string[] = [];
  private readonly position: Int32Array;
  /** In the file's order. */
  private readonly rows: FlatSum[];
  private readonly complementOf: Map<number, number>;

  constructor(
    private readonly model: AlgebraicModel,
    private readonly arrangement: Arrangement,
  ) {
    this.position = new Int32Array(model.lower.length);
    arrangement.variableOrder.forEach((j, place) => (this.position[j] = place));
    this.rows = Array.from(arrangement.rowOrder, (i) => arrangement.rows[i]);
    this.complementOf = new Map(model.complements.map(({ row, variable }) => [row, variable]));
  }

  writeAll(nameLengths: number[]): string {
    const rowBounds = Array.from(this.arrangement.rowOrder, (i) => this.rowBounds(i));
    this.writeHeader(rowBounds, nameLengths);
    this.writeSuffixes();
    this.writeScalingFactors();
    this.writeExpressions();
    this.writeStarts();
    this.writeBounds(rowBounds);
    this.writeLinearParts();
    return `${this.runs.concat(this.lines).join('\n')}\n`;
  }

  private write(line: string): void {
    if (this.lines.push(line) < LINES_IN_A_RUN) return;
    this.runs.push(this.lines.join('\n'));
    this.lines = [];
  }

  private writeHeader(rowBounds: string[], nameLengths: number[]): void {
    const { objective, classStart, nonlinearRows, definedCounts } = this.arrangement;
    const line = (counts: number[], comment: string): void => this.write(` ${counts.join(' ')}\t# ${comment}`);
    const sizeOf = (kind: VariableClass): number => classStart[kind + 1] - classStart[kind];
    const rowsOf = (kind: BoundKind): number => rowBounds.filter((bounds) => bounds.startsWith(String(kind))).length;
    const inBoth = classStart[VariableClass.InRows];
    const inRows = classStart[VariableClass.InObjective];
    const inAny = classStart[VariableClass.Linear];

    this.write('g3 1 1 0');
    line(
      [this.position.length, this.rows.length, 1, rowsOf(BoundKind.Range), rowsOf(BoundKind.Equal)],
      'variables, constraints, objectives, ranges, equations',
    );
    line(
      [nonlinearRows, Number(objective.terms.length > 0), ...this.complementCounts()],
      'nonlinear constraints, objectives; complementarities',
    );
    line([0, 0], 'network constraints');
    line([inRows, inAny > inRows ? inAny : inBoth, inBoth], 'nonlinear variables in constraints, objectives, both');
    line([0, 0, 0, 1], 'network variables, functions, byte order, flags');
    line(INTEGER_CLASSES.map(sizeOf), 'integer variables: binary, other linear, nonlinear');
    line(
      [this.rows.reduce((sum, { linear }) => sum + linear.size, 0), objective.linear.size],
      'entries in the Jacobian, the gradient',
    );
    line(nameLengths, 'longest names: constraints, variables');
    line([...definedCounts, 0, 0], 'defined variables');
  }

  /** Linear and nonlinear ones; those whose variable has two bounds; those with one that is not zero. */
  private complementCounts(): number[] {
    const { lower, upper, complements } = this.model;
    const counts = [0, 0, 0, 0];
    for (const { row, variable } of complements) {
      const bounds = [lower[variable], upper[variable]].filter(Number.isFinite);
      counts[this.arrangement.rows[row].terms.length === 0 ? 0 : 1]++;
      if (bounds.length === 2) counts[2]++;
      else if (bounds[0]) counts[3]++;
    }
    return counts;
  }

  private writeSuffixes(): void {
    const { priority, reducedCostStart, maximize } = this.model;
    const suffix = (name: string, kind: number, values: ArrayLike<number>): void =>
      this.writeNonzeros((count) => `S${kind} ${count} ${name}`, values, this.arrangement.variableOrder);
    if (priority) suffix('priority', 0, priority);
    for (const [name, values] of Object.entries(setSuffixesOf(this.model))) suffix(name, 0, values);
    if (!reducedCostStart) return;
    const atLower = (cost: number): boolean => cost > 0 !== maximize;
    suffix(
      'ipopt_zL_in',
      REAL_SUFFIX,
      reducedCostStart.map((cost) => (atLower(cost) ? cost : 0)),
    );
    suffix(
      'ipopt_zU_in',
      REAL_SUFFIX,
      reducedCostStart.map((cost) => (atLower(cost) ? 0 : cost)),
    );
  }

  private writeScalingFactors(): void {
    const { variables, rows, objective = 0 } = this.model.scalingFactors ?? {};
    const { variableOrder, rowOrder } = this.arrangement;
    // In the order of the format's kinds of suffix.
    const targets = [
      [variables, variableOrder],
      [rows, rowOrder],
      [[objective], Int32Array.of(0)],
    ] as const;
    targets.forEach(([factors, order], kind) => {
      if (factors) this.writeNonzeros((count) => `S${REAL_SUFFIX + kind} ${count} ${SCALING_FACTOR}`, factors, order);
    });
  }

  private writeExpressions(): void {
    const { analysis, definedNodes, rowOrder, objective } = this.arrangement;
    const defined = new Map(definedNodes.map((node, k) => [node, this.position.length + k]));
    const expressions = new ExpressionWriter(analysis, this.position, defined, (line) => this.write(line));
    for (const [node, index] of defined) {
      this.write(`V${index} 0 0`);
      expressions.writeDefinition(node);
    }
    this.rows.forEach(({ terms, constant }, place) => {
      this.write(`C${place}`);
      expressions.writeSum(terms, constant - this.movedConstant(rowOrder[place]));
    });
    this.write(`O0 ${Number(this.model.maximize)}`);
    expressions.writeSum(objective.terms, objective.constant);
  }

  private writeStarts(): void {
    const { start, dualStart } = this.model;
    if (dualStart) this.writeNonzeros((count) => `d${count}`, dualStart, this.arrangement.rowOrder);
    this.writeNonzeros((count) => `x${count}`, start, this.arrangement.variableOrder);
  }

  private writeNonzeros(heading: (count: number) => string, values: ArrayLike<number>, order: Int32Array): void {
    const places = [...order.keys()].filter((place) => values[order[place]] !== 0);
    if (places.length > 0) this.write(heading(places.length));
    for (const place of places) this.write(`${place} ${numberText(values[order[place]])}`);
  }

  private writeBounds(rowBounds: string[]): void {
    const { lower, upper } = this.model;
    if (rowBounds.length > 0) this.write('r');
    for (const bounds of rowBounds) this.write(bounds);
    this.write('b');
    for (const j of this.arrangement.variableOrder) this.write(boundsText(lower[j], upper[j]));
  }

  private rowBounds(i: number): string {
    const { lower, upper, rowLower, rowUpper } = this.model;
    const j = this.complementOf.get(i);
    if (j === undefined) return boundsText(rowLower[i] - this.movedConstant(i), rowUpper[i] - this.movedConstant(i));
    const finiteSides = Number(lower[j] > -Infinity) + 2 * Number(upper[j] < Infinity);
    return `${BoundKind.Complement} ${finiteSides} ${this.position[j] + 1}`;
  }

  /** Solvers of linear models read no expressions. */
  private movedConstant(i: number): number {
    const { terms, constant } = this.arrangement.rows[i];
    return terms.length === 0 && !this.complementOf.has(i) ? constant : 0;
  }

  private writeLinearParts(): void {
    const counts = new Int32Array(this.position.length);
    for (const { linear } of this.rows) for (const j of linear.keys()) counts[this.position[j]]++;
    if (counts.length > 0) this.write(`k${counts.length - 1}`);
    for (let place = 0, total = 0; place < counts.length - 1; place++) this.write(String((total += counts[place])));
    this.rows.forEach((row, place) => this.writeLinear(`J${place}`, row));
    this.writeLinear('G0', this.arrangement.objective);
  }

  private writeLinear(heading: string, { linear }: FlatSum): void {
    if (linear.size > 0) this.write(`${heading} ${linear.size}`);
    const entries = Array.from(linear, ([j, value]) => [this.position[j], value]).sort((a, b) => a[0] - b[0]);
    for (const [place, value] of entries) this.write(`${place} ${numberText(value)}`);
  }
}

function boundsText(lower: number, upper: number): string {
  const [low, high] = [numberText(lower), numberText(upper)];
  if (lower === upper) return `${BoundKind.Equal} ${low}`;
  if (lower === -Infinity) return upper === Infinity ? `${BoundKind.Free}` : `${BoundKind.Upper} ${high}`;
  return upper === Infinity ? `${BoundKind.Lower} ${low}` : `${BoundKind.Range} ${low} ${high}`;
}
