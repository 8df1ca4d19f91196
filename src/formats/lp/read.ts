import { OBJECTIVE, QuadraticModel, type StatedModel } from '../quadratic-model.js';
import { Switches, type OrderedSet } from '../switches.js';
import { decodeText, quoted } from '../text.js';
import { Expressions } from './expression.js';
import { Headings } from './headings.js';
import { isList, type Section } from './sections.js';
import { Slips } from './slips.js';
import { Tokens } from './tokens.js';

/** Reads the LP format of CPLEX, Gurobi and Xpress, with quadratic terms. `warn` hears of what may be a slip. */
export function readLp(data: Uint8Array | string, fileName = 'model.lp', warn?: (text: string) => void): StatedModel {
  return new LpReader(new Tokens(decodeText(data, { fileName, warn }).normalize(), fileName)).read(warn);
}

const MIRRORED: Record<string, string> = { '<': '>', '>': '<', '=': '=' };
const SET_TYPE = /^S[12]$/i;
const AFTER_INDICATOR = /\s*=\s*[01](\.0*)?\s*->/y;
const BEFORE_SET_TYPE = /\s*:\s*\w+\s*::/y;
/** GLPK leaves the objective's constant out, and says so in a comment. */
const OMITTED_CONSTANT = /^\\\* constant term = (\S+) \*\\/m;

class LpReader {
  private readonly model = new QuadraticModel((cause) => this.tokens.fail(cause));
  private readonly switches: Switches;
  private readonly slips: Slips;
  private readonly headings: Headings;
  private readonly expressions: Expressions;
  private readonly binaries: number[] = [];
  /** Those of an Integers section that Bounds gives no upper bound. */
  private readonly openIntegers = new Set<number>();
  private readonly withUpperBound = new Set<number>();
  /** Xpress's form of a semi-continuous variable: the least value above 0. */
  private readonly thresholds = new Map<number, number>();

  constructor(private readonly tokens: Tokens) {
    this.switches = new Switches(this.model, tokens.fileName);
    this.slips = new Slips(tokens, this.model);
    this.headings = new Headings(tokens, this.model, this.slips);
    this.expressions = new Expressions(tokens, this.model, this.headings, this.slips);
  }

  read(warn?: (text: string) => void): StatedModel {
    const { tokens, headings } = this;
    this.readObjective();
    for (let section; (section = headings.take()) !== 'end';) {
      while (!headings.atSectionEnd()) this.readItem(section);
    }
    if (tokens.current.kind !== 'end') tokens.expected('nothing after "End"');
    this.model.liftHugeLimits();
    this.applyTypes();
    const warnings = this.slips.finish();
    this.switches.apply();
    for (const text of warnings) warn?.(text);
    return this.model.build();
  }

  private readObjective(): void {
    const { tokens, model } = this;
    if (tokens.current.kind === 'heading' && tokens.current.section === 'severalObjectives') this.headings.take();
    if (!/^(max|min)(imi[sz]e|imum)?$/i.test(tokens.current.text)) tokens.expected('"Minimize" or "Maximize"');
    model.maximize = /^max/i.test(tokens.take().text);
    if (tokens.accept(':'))
      tokens.fail("this looks like lp_solve's format, but only that of CPLEX and Xpress is read.");
    this.label();
    if (this.headings.atSectionEnd()) return;
    model.objectiveConstant = this.expressions.sum(OBJECTIVE).constant;
    if (!Number.isFinite(model.objectiveConstant)) tokens.fail("the objective's constant must be finite.");
    const { current, following, text } = tokens;
    if (!current.section && following.text === ':') {
      tokens.fail(`expected "Subject To", but found ${quoted(current.text)}. Several objectives are not supported.`);
    }
    const omitted = OMITTED_CONSTANT.exec(text.slice(0, current.at))?.[1];
    if (omitted)
      this.slips.add(current.line - 1, `the objective's constant ${omitted} is in a comment, and is left out.`);
  }

  private readItem(section: Section): void {
    if (isList(section)) this.readListItem(section);
    else if (section === 'bounds') this.readBound();
    else if (section === 'sos') this.readSet();
    else this.readConstraint();
  }

  /** A name or, for a semi-continuous variable, `name >= threshold`. */
  private readListItem(section: Section): void {
    const { tokens, expressions } = this;
    const { line } = tokens.current;
    this.headings.checkListItem();
    const variable = expressions.variable();
    this.slips.declare(variable, section, line);
    if (section !== 'semis') this.model.integer[variable] = 1;
    if (section === 'binaries') this.binaries.push(variable);
    if (section === 'integers') this.openIntegers.add(variable);
    if (section !== 'semis' && section !== 'semiIntegers') return;
    this.switches.semicontinuous.add(variable);
    if (tokens.current.kind !== 'relation') return;
    if (tokens.take().text !== '>')
      tokens.fail('the threshold of a semi-continuous variable is written with ">=".', line);
    this.thresholds.set(variable, expressions.bound());
  }

  /** The sections come in any order, so what depends on the bounds waits for the end. */
  private applyTypes(): void {
    const { lower, upper } = this.model;
    for (const j of this.binaries) {
      lower[j] = Math.max(lower[j], 0);
      upper[j] = Math.min(upper[j], 1);
    }
    for (const [j, threshold] of this.thresholds) {
      // A positive lower bound rules the value 0 out.
      if (lower[j] > 0) this.switches.semicontinuous.delete(j);
      lower[j] = Math.max(lower[j], threshold, 0);
    }
    this.slips.addFor(
      [...this.openIntegers].filter((j) => upper[j] === Infinity && !this.withUpperBound.has(j)),
      'is under Integers and gets no upper bound, though Xpress would give it 1. Under Generals there is no doubt',
    );
  }

  /** `name: sum <= 4`, the range `name: 1 <= sum <= 4`, or Xpress's set `name: weights = S1`. The sum may be empty. */
  private readConstraint(): void {
    const { tokens, model, expressions } = this;
    const { line, section } = tokens.current;
    const label = this.label();
    if (label && section === 'bounds' && tokens.current.startsLine) {
      this.slips.add(line, `${quoted(label)} has a colon, so it names a constraint and does not open a section.`);
    }
    const row = model.addRow(label ?? `R${model.rowNames.length + 1}`, -Infinity, Infinity);
    if (tokens.current.kind === 'name' && tokens.isFollowedBy(tokens.current, AFTER_INDICATOR)) this.readCondition(row);
    const isEmpty = label !== undefined && tokens.current.kind === 'relation';
    const left = isEmpty ? { constant: 0, constantOnly: false } : expressions.sum(row);
    const relation = this.relation();
    const restrict = (side: string, value: number, constant: number): void => {
      limit(model.rowLower, model.rowUpper, row, side, value - constant);
      model.rowConstants[row] = constant;
    };
    if (relation === '=' && SET_TYPE.test(tokens.current.text) && !left.constantOnly) {
      if (this.switches.conditions.has(row)) tokens.fail('a set cannot have an indicator.');
      const { members } = this.openSet(label, line);
      for (const { variable, value } of model.removeLastRow()) members.push({ variable, weight: value });
      return;
    }
    if (!left.constantOnly) restrict(relation, expressions.bound(), left.constant);
    else {
      const middle = expressions.sum(row);
      if (middle.constantOnly && tokens.current.kind !== 'relation') restrict(relation, middle.constant, left.constant);
      else {
        if (relation === '=' || tokens.current.text !== relation)
          tokens.expected(`the second "${relation}=" of a range`);
        restrict(MIRRORED[relation], left.constant, middle.constant);
        restrict(this.relation(), expressions.bound(), middle.constant);
      }
    }
    this.checkConstraintEnd(row, line);
  }

  /** `binary = 1 ->` */
  private readCondition(row: number): void {
    const { tokens, expressions } = this;
    const { line } = tokens.current;
    const variable = expressions.term(OBJECTIVE, false);
    tokens.take();
    this.switches.conditions.set(row, { variable, value: expressions.bound() === 0 ? 0 : 1, line });
    tokens.take();
  }

  /** Terms after the right-hand side would otherwise pass for the start of the next constraint. */
  private checkConstraintEnd(row: number, line: number): void {
    const { tokens, model } = this;
    if (!Number.isFinite(model.rowConstants[row])) {
      tokens.fail(`the constraint ${quoted(model.rowNames[row])} has an infinity among its terms.`, line);
    }
    if (tokens.current.startsLine || tokens.following.text === ':') return;
    tokens.expected('a new line, as the right-hand side is a single number');
  }

  /** `x free`, `x <= 4`, `1 <= x` or `1 <= x <= 4`. */
  private readBound(): void {
    const { tokens, model, expressions } = this;
    const { line } = tokens.current;
    const leading = expressions.atSign() || expressions.atConstant();
    const [value, relation] = leading ? [expressions.bound(), this.relation()] : [0, ''];
    const variable = expressions.variable();
    const restrict = (side: string, bound: number): void => {
      limit(model.lower, model.upper, variable, side, bound);
      if (side !== '<') this.slips.declare(variable, 'lower', line);
      if (side !== '>') this.slips.declare(variable, 'upper', line);
      if (side !== '>') this.withUpperBound.add(variable);
    };
    if (leading) restrict(MIRRORED[relation], value);
    if (!leading && /^free$/i.test(tokens.current.text)) {
      tokens.take();
      model.lower[variable] = -Infinity;
      model.upper[variable] = Infinity;
      this.withUpperBound.add(variable);
    } else if (!leading || tokens.current.kind === 'relation') restrict(this.relation(), expressions.bound());
  }

  /** `name: S2:: x:1 y:2 z:3`, a piece at a time. */
  private readSet(): void {
    const { tokens, expressions } = this;
    const { line } = tokens.current;
    const name = tokens.isFollowedBy(tokens.current, BEFORE_SET_TYPE) ? this.label() : undefined;
    if (tokens.following.text === '::') {
      this.openSet(name, line);
      return void tokens.take();
    }
    const set = this.switches.sets.at(-1);
    if (!set || tokens.following.text !== ':') return tokens.expected('an SOS set, such as "S1:: x:1 y:2"');
    const variable = expressions.term(OBJECTIVE, false);
    tokens.take();
    set.members.push({ variable, weight: expressions.bound() });
  }

  private openSet(name: string | undefined, line: number): OrderedSet {
    const { tokens } = this;
    const { sets } = this.switches;
    if (!SET_TYPE.test(tokens.current.text)) tokens.expected('S1 or S2');
    const type = tokens.take().text[1] === '1' ? 1 : 2;
    sets.push({ name: name ?? `sos${sets.length + 1}`, type, line, members: [] });
    return sets.at(-1)!;
  }

  private label(): string | undefined {
    const { tokens } = this;
    if (tokens.following.text !== ':' || tokens.current.kind === 'heading') return undefined;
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
