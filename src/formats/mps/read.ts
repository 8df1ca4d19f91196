import { KarushError } from '../../core/errors.js';
import type { AlgebraicModel } from '../../graph/algebraic-model.js';
import { requireObjective } from '../choices.js';
import { OBJECTIVE, QuadraticModel } from '../quadratic-model.js';
import { Switches } from '../switches.js';
import { decodeText, quoted, type Source } from '../text.js';
import { Bounds, parseBound } from './bounds.js';
import { headingOf, writerHints, type WriterHints } from './headings.js';
import { QuadraticSection } from './quadratic.js';
import { Records } from './records.js';

/**
 * Reads an MPS file, fixed or free. `warn` hears of whatever other programs may read differently. `objno`
 * picks the objective among the N rows, from 1.
 */
export function readMps(
  data: Uint8Array | string,
  fileName = 'model.mps',
  warn?: (text: string) => void,
  objno?: number,
): AlgebraicModel {
  const source = { fileName, warn };
  const text = decodeText(data, source).normalize();
  // Only names with spaces need fixed columns. If both readings fail, the one that got further knows why.
  let furthest = { line: -1, error: undefined as unknown };
  for (const fixed of [false, true]) {
    const records = new Records(text, source, fixed);
    try {
      return new MpsReader(records, source, writerHints(text), objno).read();
    } catch (error) {
      if (!(error instanceof KarushError)) throw error;
      if (records.line > furthest.line) furthest = { line: records.line, error };
    }
  }
  throw furthest.error;
}

/** In place of a row's index: an N row that is not the objective. */
const UNUSED = -2;

interface Row {
  readonly type: string;
  readonly index: number;
  lastColumn: number;
  rhs?: number;
  range?: number;
}

class MpsReader {
  private readonly model = new QuadraticModel((cause) => this.records.fail(cause));
  private readonly rows = new Map<string, Row>();
  /** The first set named in RHS, RANGES and BOUNDS, which is the one that counts. */
  private readonly firstSet = new Map<string, string>();
  private readonly quadratics: QuadraticSection[] = [];
  private readonly warnings = new Set<string>();
  private readonly switches: Switches;
  private readonly bounds: Bounds;
  private section = '';
  private objectiveName?: string;
  private ended = false;
  private hasSense = false;
  private freeRows = 0;
  private integerRun = false;
  private readonly isDeclared = (name: string): boolean =>
    this.rows.has(name) || this.model.findVariable(name) !== undefined;

  constructor(
    private readonly records: Records,
    private readonly source: Source,
    private readonly hints: WriterHints,
    private readonly objno: number | undefined,
  ) {
    this.switches = new Switches(this.model, source.fileName);
    this.bounds = new Bounds(this.model, this.switches);
  }

  read(): AlgebraicModel {
    do {
      while (this.section !== 'ENDATA') {
        const more = this.records.next(this.section.startsWith('OBJ'), this.isDeclared);
        if (!more) this.records.fail('the file ends before ENDATA, so it may be cut off.');
        if (!this.readHeading()) this.readRecord();
      }
    } while (this.goesOn());
    if (this.hints.maximize && !this.hasSense) {
      this.model.maximize = true;
      this.warnings.add(
        'the model is maximised, as its comment *SENSE:Maximize says. Most programs would minimise it.',
      );
    }
    if (this.objno !== undefined) requireObjective(this.source.fileName, this.objno - 1, this.freeRows);
    else if (this.objectiveName !== undefined && this.rows.get(this.objectiveName)?.index !== OBJECTIVE) {
      this.records.fail(`OBJNAME names ${quoted(this.objectiveName)}, but no N row after it has that name.`);
    }
    const note = (text: string): void => void this.warnings.add(text);
    for (const row of this.rows.values()) this.setRowBounds(row);
    for (const section of this.quadratics) section.finish(note);
    this.bounds.finish(note);
    this.model.liftHugeLimits();
    this.switches.apply();
    for (const text of this.warnings) this.source.warn?.(`${this.source.fileName}: ${text}`);
    return this.model.build();
  }

  /** Quadratic terms used to be given as a second file joined to the first. Anything else there is not the model's. */
  private goesOn(): boolean {
    const { records } = this;
    this.ended = true;
    let unread: number | undefined;
    while (records.next(true, this.isDeclared)) {
      if (!this.readHeading()) unread ??= records.line;
      else if (this.section[0] === 'Q') break;
    }
    if (unread) this.warnings.add(`what follows ENDATA, from line ${unread}, is not read.`);
    return this.section[0] === 'Q';
  }

  private readHeading(): boolean {
    const { records } = this;
    const word = headingOf(records, this.section, (name) => this.rows.has(name));
    if (word === undefined) return false;
    if (this.ended && !/^(NAME|Q\w+|ENDATA)$/.test(word)) {
      records.fail(`${word} comes after ENDATA. A file holds one model, and only quadratic terms may follow it.`);
    }
    this.section = word;
    const takesArgument = word !== 'NAME' && word !== 'QUADOBJ' && word !== 'QMATRIX';
    const argument = records.fields.slice(1).join(' ');
    if (word[0] === 'Q') {
      const row = takesArgument && (argument !== '' || word === 'QCMATRIX') ? this.row(argument).index : OBJECTIVE;
      this.quadratics.push(new QuadraticSection(this.model, word, row));
    } else if (takesArgument && argument !== '') this.readObjectiveSetting(argument);
    return true;
  }

  private readRecord(): void {
    const { records, section } = this;
    if (section.startsWith('OBJ')) return this.readObjectiveSetting(records.fields.join(' '));
    if (
      section === '' ||
      section === 'NAME' ||
      (!records.indented && records.fields.length === 1 && section !== 'SOS')
    ) {
      records.fail(`expected a section of an MPS file, such as ROWS, but found ${quoted(records.fields[0])}.`);
    }
    if (section === 'COLUMNS') this.readColumn();
    else if (section === 'RHS') this.readRowValues('rhs');
    else if (section === 'RANGES') this.readRowValues('range');
    else if (section === 'BOUNDS') this.readBound();
    else if (section === 'SOS') this.readSetRecord();
    else if (section === 'INDICATORS') this.readIndicator();
    else if (section[0] === 'Q') this.readQuadratic();
    else this.readRow();
  }

  private readObjectiveSetting(text: string): void {
    if (this.section === 'OBJNAME') this.objectiveName = text;
    else if (/^(max|min)(imi[sz]e)?$/i.test(text)) this.model.maximize = /^max/i.test(text);
    else this.records.fail(`OBJSENSE must be MAX or MIN, not ${quoted(text)}.`);
    this.hasSense ||= this.section !== 'OBJNAME';
    // The one value ends the section, so NAME may still come.
    this.section = '';
  }

  private readRow(): void {
    const { records } = this;
    const [letter, name] = records.fields;
    // Gurobi gives each of several objectives a priority, a weight and two tolerances.
    if (letter === 'N' && records.fields.length === 6) records.fail('several objectives are not supported.');
    records.expect([2], 'a type and a row name');
    // And it may give a lazy constraint a level.
    const type = letter.toUpperCase().replace(/(?<=^[LGE])[123]$/, '');
    if (!/^[NLGE]$/.test(type)) records.fail(`${quoted(letter)} is not a row type. The types are N, L, G and E.`);
    if (this.rows.has(name)) records.fail(`the row ${quoted(name)} is declared twice.`);
    const index = type === 'N' ? this.freeRow(name) : this.model.addRow(name, -Infinity, Infinity);
    this.rows.set(name, { type, index, lastColumn: -1 });
  }

  /** The objective is the N row that `objno` counts to, or else the one that OBJNAME names, or else the first. */
  private freeRow(name: string): number {
    this.freeRows++;
    if (this.objno !== undefined) return this.freeRows === this.objno ? OBJECTIVE : UNUSED;
    if ((this.objectiveName ??= name) === name) return OBJECTIVE;
    this.warnings.add(`the objective is ${quoted(this.objectiveName)}; the other N rows are left out.`);
    return UNUSED;
  }

  private readColumn(): void {
    const { records, model } = this;
    const { fields } = records;
    if (/^['"]?marker['"]?$/i.test(fields.at(-2) ?? '') && !this.rows.has(fields.at(-2)!)) return this.readMarker();
    let column = model.variableNames.length - 1;
    if (records.nameIsBlank && column >= 0) fields.unshift(model.variableNames[column]);
    records.expect([3, 5], 'a column and one or two pairs of a row and a value');
    if (model.variableNames[column] !== fields[0]) {
      if (model.findVariable(fields[0]) !== undefined) {
        records.fail(`the column ${quoted(fields[0])} comes again after others. Keep its entries together.`);
      }
      column = model.addVariable(fields[0]);
      model.integer[column] = Number(this.integerRun);
    }
    for (let k = 1; k < fields.length; k += 2) {
      const row = this.row(fields[k]);
      const value = records.coefficient(k + 1);
      // SCIP gives a variable of a quadratic row a 0 there for each of its terms.
      if (value === 0) continue;
      if (row.lastColumn === column)
        records.fail(`the column ${quoted(fields[0])} is in row ${quoted(fields[k])} twice.`);
      row.lastColumn = column;
      if (row.index !== UNUSED) model.addLinear(row.index, column, value);
    }
  }

  private readMarker(): void {
    const marker = this.records.fields.at(-1)!.replace(/['"]/g, '').toUpperCase();
    if (marker.startsWith('SOS'))
      this.records.fail('SOS1 and SOS2 sets are read from an SOS section, not from markers.');
    if (marker !== 'INTORG' && marker !== 'INTEND') this.records.fail(`the marker ${quoted(marker)} is unknown.`);
    this.integerRun = marker === 'INTORG';
  }

  private readRowValues(kind: 'rhs' | 'range'): void {
    const { records } = this;
    const { fields } = records;
    records.expect([2, 3, 4, 5], 'a set and one or two pairs of a row and a value');
    const first = fields.length % 2;
    for (let k = first; k < fields.length; k += 2) {
      const row = this.row(fields[k]);
      const value = row.type === 'N' ? records.coefficient(k + 1) : records.number(k + 1);
      if (!this.inFirstSet(first ? fields[0] : '')) continue;
      if (row[kind] !== undefined) records.fail(`${this.section} gives the row ${quoted(fields[k])} twice.`);
      if (kind === 'range' && !Number.isFinite(row.rhs ?? 0)) records.fail('a range needs a finite right-hand side.');
      row[kind] = value;
    }
  }

  private readBound(): void {
    const bound = parseBound(this.records, (name) => this.model.findVariable(name) !== undefined);
    const variable = this.column(bound.column);
    if (this.inFirstSet(bound.set)) this.bounds.apply(bound, variable);
  }

  private readQuadratic(): void {
    const { records } = this;
    records.expect([3], 'two columns and a value');
    const [x, y] = [this.column(records.fields[0]), this.column(records.fields[1])];
    this.quadratics.at(-1)!.add(x, y, records.coefficient(2), (cause) => records.fail(cause));
  }

  /** `S1 [SOS] [name]` opens a set; a member is `[set] column weight` or `[set] column:weight`. */
  private readSetRecord(): void {
    const { records } = this;
    const { sets } = this.switches;
    const fields = (records.fields = records.fields.flatMap((field) => field.split(':')));
    const isMember = fields.length > 1 && this.model.findVariable(fields.at(-2)!) !== undefined;
    if (/^S[12]$/i.test(fields[0]) && !(isMember && sets.length > 0 && /^[-+.\d]/.test(fields.at(-1)!))) {
      const name = fields[/^SOS$/i.test(fields[1]) ? 2 : 1] ?? `sos${sets.length + 1}`;
      sets.push({ name, type: fields[0][1] === '1' ? 1 : 2, line: records.line, members: [] });
      return;
    }
    records.expect([2, 3], 'a member of an SOS set and its weight');
    const set = sets.at(-1) ?? records.fail('an SOS set must begin with S1 or S2.');
    set.members.push({ variable: this.column(fields.at(-2)!), weight: records.coefficient(fields.length - 1) });
  }

  /** `IF row column value` */
  private readIndicator(): void {
    const { records } = this;
    const [word, name, column] = records.fields;
    records.expect([4], 'IF, a row, a binary column and its value');
    if (word.toUpperCase() !== 'IF') records.fail(`an indicator constraint begins with IF, not ${quoted(word)}.`);
    const { index } = this.row(name);
    const value = records.number(3);
    if (index < 0) records.fail(`the N row ${quoted(name)} cannot have an indicator.`);
    if (value !== 0 && value !== 1) return records.fail(`the value of an indicator is 0 or 1, not ${value}.`);
    if (this.switches.conditions.has(index)) records.fail(`the row ${quoted(name)} has two indicators.`);
    this.switches.conditions.set(index, { variable: this.column(column), value, line: records.line });
  }

  private inFirstSet(set: string): boolean {
    if (set === '') return true;
    const first = this.firstSet.get(this.section) ?? set;
    this.firstSet.set(this.section, first);
    if (set !== first)
      this.warnings.add(`${this.section} has several sets, and only the first, ${quoted(first)}, is used.`);
    return set === first;
  }

  private setRowBounds({ type, index, rhs = 0, range }: Row): void {
    const { model } = this;
    if (index === OBJECTIVE) model.objectiveConstant = this.hints.byGlpk ? rhs : -rhs;
    if (index === OBJECTIVE && this.hints.byGlpk && rhs !== 0) {
      this.warnings.add(`the objective's constant is ${rhs}, as GLPK means it. Most programs would take ${-rhs}.`);
    }
    if (index < 0) return;
    const below = type === 'L' || (type === 'E' && range !== undefined && range < 0);
    const width = Math.abs(range ?? (type === 'E' ? 0 : Infinity));
    const far = width === Infinity ? (below ? -width : width) : below ? rhs - width : rhs + width;
    model.rowLower[index] = below ? far : rhs;
    model.rowUpper[index] = below ? rhs : far;
  }

  private row(name: string): Row {
    return this.rows.get(name) ?? this.records.fail(`the row ${quoted(name)} is not declared in ROWS.`);
  }

  private column(name: string): number {
    return this.model.findVariable(name) ?? this.records.fail(`the column ${quoted(name)} is not declared in COLUMNS.`);
  }
}
