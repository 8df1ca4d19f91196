import { parseNumber } from '../../core/number-text.js';
import { errorAt, whyNotNumber, type Source } from '../text.js';

/** The columns [from, to) of the six fields of fixed MPS. */
const FIXED_FIELDS: readonly (readonly [number, number])[] = [
  [1, 3],
  [4, 12],
  [14, 22],
  [24, 36],
  [39, 47],
  [49, 61],
];

/** The lines of an MPS file that are neither blank nor comments, split into fields. Empty fields are left out. */
export class Records {
  line = 0;
  fields: string[] = [];
  indented = false;
  /** In fixed MPS, whether the first name is left blank, which repeats the one above. */
  nameIsBlank = false;
  private position = 0;

  constructor(
    private readonly text: string,
    private readonly source: Source,
    private readonly fixed: boolean,
  ) {}

  /** `freeForm` is for text that need not keep to the columns of fixed MPS. */
  next(freeForm: boolean, isDeclared: (name: string) => boolean): boolean {
    const { text } = this;
    while (this.position < text.length) {
      const found = text.indexOf('\n', this.position);
      const end = found < 0 ? text.length : found;
      const record = text.slice(this.position, end);
      this.position = end + 1;
      this.line++;
      if (record[0] === '*') continue;
      const content = (record.includes('$') ? withoutComment(record, isDeclared) : record).trimEnd();
      if (content === '') continue;
      this.indented = /^\s/.test(content);
      const fixed = this.fixed && this.indented && !freeForm;
      this.nameIsBlank = fixed && content.slice(...FIXED_FIELDS[1]).trim() === '';
      this.fields = fixed ? this.fixedFields(content) : content.trimStart().split(/\s+/);
      return true;
    }
    return false;
  }

  /** Requires the record to have one of these numbers of fields. */
  expect(counts: readonly number[], shape: string): void {
    const count = this.fields.length;
    if (counts.includes(count)) return;
    const cutOff = this.position >= this.text.length ? ' The file may be cut off.' : '';
    this.fail(`expected ${shape}, but the line has ${count} field${count === 1 ? '' : 's'}.${cutOff}`);
  }

  number(field: number): number {
    const value = parseNumber(this.fields[field]);
    return Number.isNaN(value) ? this.fail(whyNotNumber(this.fields[field])) : value;
  }

  coefficient(field: number): number {
    const value = this.number(field);
    return Number.isFinite(value) ? value : this.fail(`a coefficient must be finite, not ${this.fields[field]}.`);
  }

  fail(cause: string): never {
    throw errorAt(this.source.fileName, Math.max(1, this.line), cause);
  }

  private fixedFields(content: string): string[] {
    const fields = FIXED_FIELDS.map(([from, to]) => content.slice(from, to).trim()).filter((field) => field !== '');
    if (fields.join('').replaceAll(' ', '') !== content.replaceAll(' ', '')) {
      this.fail('the names have spaces, as in fixed MPS, but this line does not keep to its columns.');
    }
    return fields;
  }
}

/** A "$" opens a comment if it stands alone or, from the third field on, begins a word that names no row or column. */
function withoutComment(record: string, isDeclared: (name: string) => boolean): string {
  const opening = [...record.matchAll(/\S+/g)].find(([word], field) =>
    word === '$' ? field > 0 || record[0] !== '$' : word[0] === '$' && field >= 2 && !isDeclared(word),
  );
  return record.slice(0, opening?.index);
}
