// Semi-continuous variables, special ordered sets and indicator constraints. Those of the first two kinds that have
// finite bounds are restated exactly with binary variables, which HiGHS and an .nl file can hold. The rest are disjunctions.
import { firstRepeated } from '../graph/disjunctions.js';
import type { QuadraticModel } from './quadratic-model.js';
import { errorAt, quoted } from './text.js';

export interface OrderedSet {
  readonly name: string;
  /** How many neighbouring members may be nonzero. */
  readonly type: 1 | 2;
  readonly line: number;
  readonly members: { readonly variable: number; readonly weight: number }[];
}

/** A row that holds where a binary variable has a value. */
interface Condition {
  readonly variable: number;
  readonly value: 0 | 1;
  readonly line: number;
}

/** Filled while a file is read, and applied at its end, when every bound is known. */
export class Switches {
  readonly sets: OrderedSet[] = [];
  readonly semicontinuous = new Set<number>();
  /** By row. */
  readonly conditions = new Map<number, Condition>();

  constructor(
    private readonly model: QuadraticModel,
    private readonly fileName: string,
  ) {}

  apply(): void {
    for (const [row, condition] of this.conditions) this.makeConditional(row, condition);
    for (const variable of this.semicontinuous) this.allowZero(variable);
    for (const set of this.sets) this.restrict(set);
  }

  private makeConditional(row: number, { variable, value, line }: Condition): void {
    const { model } = this;
    if (!(model.integer[variable] && model.lower[variable] >= 0 && model.upper[variable] <= 1)) {
      const [name, rowName] = [model.variableNames[variable], model.rowNames[row]].map((text) => quoted(text));
      throw errorAt(this.fileName, line, `${name}, the indicator of the constraint ${rowName}, must be binary.`);
    }
    const [lower, upper] = [model.rowLower[row], model.rowUpper[row]];
    model.disjunctions.push({ kind: 'indicator', variable, value, row, lower, upper });
    model.rowLower[row] = -Infinity;
    model.rowUpper[row] = Infinity;
  }

  private allowZero(variable: number): void {
    const { lower, upper, variableNames, disjunctions } = this.model;
    if (lower[variable] <= 0 && upper[variable] >= 0) return;
    const name = variableNames[variable];
    if (this.isBounded(variable)) this.link(variable, [this.addBinary(`${name}.on`)], name);
    else disjunctions.push({ kind: 'semicontinuous', variable, lower: lower[variable], upper: upper[variable] });
    lower[variable] = Math.min(lower[variable], 0);
    upper[variable] = Math.max(upper[variable], 0);
  }

  /** One binary for each run of `type` neighbours, and at most one of them on. */
  private restrict({ name, type, line, members }: OrderedSet): void {
    const { model } = this;
    if (members.length <= type) return;
    members.sort((a, b) => a.weight - b.weight);
    if (type === 2 && members.some((member, k) => k > 0 && member.weight === members[k - 1].weight)) {
      throw errorAt(this.fileName, line, `the SOS2 set ${quoted(name)} repeats a weight, so its order is unclear.`);
    }
    const variables = members.map(({ variable }) => variable);
    const repeated = firstRepeated(variables);
    if (repeated !== undefined) {
      const member = quoted(model.variableNames[repeated]);
      throw errorAt(this.fileName, line, `the SOS${type} set ${quoted(name)} has ${member} twice.`);
    }
    if (!variables.every((j) => this.isBounded(j))) {
      return void model.disjunctions.push({ kind: `sos${type}`, name, variables });
    }
    const runs = members.slice(type - 1).map((_, k) => this.addBinary(`${name}.on${k + 1}`));
    const choice = model.addRow(`${name}.choice`, -Infinity, 1);
    for (const run of runs) model.addLinear(choice, run, 1);
    members.forEach(({ variable }, k) => {
      const member = model.variableNames[variable];
      this.link(variable, runs.slice(Math.max(0, k - type + 1), k + 1), `${name}.${member}`);
    });
  }

  private isBounded(variable: number): boolean {
    return Number.isFinite(this.model.upper[variable] - this.model.lower[variable]);
  }

  private addBinary(name: string): number {
    const variable = this.model.addVariable(name);
    this.model.upper[variable] = this.model.integer[variable] = 1;
    this.model.auxiliary.push(variable);
    return variable;
  }

  /** lower·Σb ≤ x ≤ upper·Σb */
  private link(variable: number, binaries: readonly number[], name: string): void {
    const { model } = this;
    const sides = [
      { bound: model.lower[variable], side: 'lower', range: [0, Infinity] },
      { bound: model.upper[variable], side: 'upper', range: [-Infinity, 0] },
    ];
    for (const { bound, side, range } of sides) {
      if (bound === 0) continue;
      const row = model.addRow(`${name}.${side}`, range[0], range[1]);
      model.addLinear(row, variable, 1);
      for (const binary of binaries) model.addLinear(row, binary, -bound);
    }
  }
}
