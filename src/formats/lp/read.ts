import type { AlgebraicModel } from '../../graph/algebraic-model.js';
import { OBJECTIVE, QuadraticModel } from '../quadratic-model.js';
import { Switches } from '../switches.js';
import { decodeText, quoted } from '../text.js';
import { Expressions } from './expression.js';
import { Tokens } from './tokens.js';

/** Reads the LP format of CPLEX and Xpress, with quadratic terms. */
export function readLp(
  data: Uint8Array | string,
  fileName = 'model.lp',
  warn?: (text: string) => void,
): AlgebraicModel {
  return new LpReader(new Tokens(decodeText(data, { fileName, warn }), fileName)).read();
}

const MIRRORED: Record<string, string> = { '<': '>', '>': '<', '=': '=' };

class LpReader {
  private readonly model = new QuadraticModel((cause) => this.tokens.fail(cause));
  private readonly switches: Switches;
  private readonly binaries: number[] = [];
  private readonly expressions: Expressions;

  constructor(private readonly tokens: Tokens) {
    this.switches = new Switches(this.model, tokens.fileName);
    this.expressions = new Expressions(tokens, this.model);
  }

  read(): AlgebraicModel {
    const { tokens, model } = this;
    this.readObjective();
    for (;;) {
      if (tokens.current.kind === 'end') tokens.expected('"End"');
      const section = tokens.take().text;
      if (section === 'end') break;
      while (!tokens.atSectionEnd()) this.readItem(section);
    }
    if (tokens.current.kind !== 'end') tokens.expected('nothing after "End"');
    for (const j of this.binaries) {
      model.lower[j] = Math.max(model.lower[j], 0);
      model.upper[j] = Math.min(model.upper[j], 1);
    }
    this.switches.apply();
    return model.build();
  }

  private readObjective(): void {
    const { tokens, model } = this;
    if (!/^(max|min)(imi[sz]e|imum)?$/i.test(tokens.current.text)) tokens.expected('"Minimize" or "Maximize"');
    model.maximize = /^max/i.test(tokens.take().text);
    if (tokens.accept(':'))
      tokens.fail("this looks like lp_solve's format, but only that of CPLEX and Xpress is read.");
    this.label();
    if (tokens.atSectionEnd()) return;
    model.objectiveConstant = this.expressions.sum(OBJECTIVE).constant;
    if (!Number.isFinite(model.objectiveConstant)) tokens.fail("the objective's constant must be finite.");
    if (!tokens.atSectionEnd()) tokens.expected('"+", "-" or "Subject To"');
  }

  private readItem(section: string): void {
    if (section === 'constraints') return this.readConstraint();
    if (section === 'bounds') return this.readBound();
    if (section === 'sos') return this.readSet();
    const { line } = this.tokens.current;
    const variable = this.expressions.variable();
    if (section !== 'semis') this.model.integer[variable] = 1;
    if (section === 'binaries') this.binaries.push(variable);
    if (section === 'semis' || section === 'semiIntegers') this.switches.semicontinuous.set(variable, line);
  }

  /** `name: sum <= 4`, or the range `name: 1 <= sum <= 4`. */
  private readConstraint(): void {
    const { tokens, model, expressions } = this;
    const row = model.addRow(this.label() ?? `R${model.rowNames.length + 1}`, -Infinity, Infinity);
    const left = expressions.sum(row);
    let relation = this.relation();
    let { constant } = left;
    if (left.constantOnly) {
      const middle = expressions.sum(row);
      limit(model.rowLower, model.rowUpper, row, MIRRORED[relation], constant - middle.constant);
      constant = middle.constant;
      if (middle.constantOnly) return this.checkConstraintEnd(row);
      if (relation === '=' || tokens.current.text !== relation) tokens.expected(`the second "${relation}=" of a range`);
      relation = this.relation();
    }
    if (/^S[12]$/i.test(tokens.current.text)) tokens.fail('SOS1 and SOS2 sets are read only from an SOS section.');
    limit(model.rowLower, model.rowUpper, row, relation, expressions.bound() - constant);
    this.checkConstraintEnd(row);
  }

  /** Terms after the right-hand side would otherwise pass for the start of the next constraint. */
  private checkConstraintEnd(row: number): void {
    const { tokens, model } = this;
    if (Number.isNaN(model.rowLower[row]) || Number.isNaN(model.rowUpper[row])) {
      tokens.fail(`the constraint ${quoted(model.rowNames[row])} has an infinity on both sides.`);
    }
    if (tokens.current.startsLine || tokens.atSectionEnd() || tokens.following.text === ':') return;
    tokens.expected('a new line, as the right-hand side is a single number');
  }

  /** `x free`, `x <= 4`, `1 <= x` or `1 <= x <= 4`. */
  private readBound(): void {
    const { tokens, model, expressions } = this;
    const leading = expressions.atSign() || expressions.atNumber();
    const [value, relation] = leading ? [expressions.bound(), this.relation()] : [0, ''];
    const variable = expressions.variable();
    if (leading) limit(model.lower, model.upper, variable, MIRRORED[relation], value);
    if (!leading && /^free$/i.test(tokens.current.text)) {
      tokens.take();
      model.lower[variable] = -Infinity;
      model.upper[variable] = Infinity;
    } else if (!leading || tokens.current.kind === 'relation') {
      limit(model.lower, model.upper, variable, this.relation(), expressions.bound());
    }
  }

  /** `name: S2:: x:1 y:2 z:3` */
  private readSet(): void {
    const { tokens, expressions } = this;
    const { sets } = this.switches;
    const { line } = tokens.current;
    const name = this.label();
    if (tokens.following.text === '::') {
      if (!/^S[12]$/i.test(tokens.current.text)) tokens.expected('S1 or S2');
      const type = tokens.take().text[1] === '1' ? 1 : 2;
      tokens.take();
      sets.push({ name: name ?? `sos${sets.length + 1}`, type, line, members: [] });
      return;
    }
    if (name === undefined || sets.length === 0) return tokens.expected('an SOS set, such as "S1:: x:1 y:2"');
    const variable = this.model.findVariable(name) ?? this.model.addVariable(name);
    sets.at(-1)!.members.push({ variable, weight: expressions.bound() });
  }

  private label(): string | undefined {
    const { tokens } = this;
    if (tokens.following.text !== ':' || tokens.atSectionEnd()) return undefined;
    const { text } = tokens.take();
    tokens.take();
    return text;
  }

  private relation(): string {
    return this.tokens.current.kind === 'relation'
      ? this.tokens.take().text
      : this.tokens.expected('"<=", ">=" or "="');
  }
}

function limit(lower: number[], upper: number[], index: number, relation: string, value: number): void {
  if (relation !== '<') lower[index] = value;
  if (relation !== '>') upper[index] = value;
}
