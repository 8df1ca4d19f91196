import type { AlgebraicModel } from '../../graph/algebraic-model.js';
import { type Column, type Format, type Polynomial, productsOf, quadraticProgramOf } from '../quadratic-program.js';
import { HEADING } from './sections.js';

const FORMAT: Format = {
  name: 'An LP file',
  hasRanges: false,
  respell: (name) =>
    name
      .replaceAll('[', '(')
      .replaceAll(']', ')')
      .replace(/[^\p{L}\p{N}_.,()]/gu, '_'),
  // HiGHS reads the start of "inflow" as a number.
  reserved: new RegExp(
    String.raw`^(?:[\d.,()]|inf|nan|e\d|(?:free|s[12]|such|lazy|user|sos[12])$|${HEADING.source})`,
    'i',
  ),
};

/** A line is broken once it is this long. With the longest term it then stays within the 560 that readers take. */
const LINE_LENGTH = 80;

/** The model in the LP format of CPLEX, within what HiGHS and SCIP read of it. */
export function writeLp(model: AlgebraicModel): string {
  const { maximize, objective, columns, rows, sets } = quadraticProgramOf(model, FORMAT);
  const term = (value: number, text: string): string =>
    `${value < 0 ? '-' : '+'} ${Math.abs(value) === 1 && text ? '' : `${Math.abs(value)} `}${text}`.trimEnd();
  const linearTerms = (entries: Iterable<[number, number]>): string[] =>
    Array.from(entries, ([j, value]) => term(value, columns[j].name));
  const quadraticTerms = (sum: Pick<Polynomial, 'quadratic'>, factor: number, closing: string): string[] => {
    const terms = productsOf(sum, columns.length).map(([i, j, value]) =>
      term(factor * value, i === j ? `${columns[i].name}^2` : `${columns[i].name} * ${columns[j].name}`),
    );
    return terms.length > 0 ? ['+ [', ...terms, closing] : [];
  };
  const section = (heading: string, lines: string[]): string[] => (lines.length > 0 ? [heading, ...lines] : []);
  const list = (heading: string, has: (column: Column) => boolean): string[] =>
    section(
      heading,
      columns.filter(has).map(({ name }) => ` ${name}`),
    );

  const constraints = rows.map((row) => {
    const { name, linear, quadratic, lower, upper, indicator } = row;
    return wrapped([
      `${name}:`,
      ...(indicator ? [`${columns[indicator.variable].name} = ${indicator.value} ->`] : []),
      ...linearTerms(linear.size + quadratic.size > 0 ? linear : [[0, 0]]),
      ...quadraticTerms(row, 1, ']'),
      lower === upper ? `= ${upper}` : upper < Infinity ? `<= ${upper}` : `>= ${lower}`,
    ]);
  });
  const lines = [
    [maximize ? 'Maximize' : 'Minimize'],
    // Readers number the variables as they first appear, so all of them are here.
    wrapped([
      `${objective.name}:`,
      ...linearTerms(columns.map((_, j) => [j, objective.linear.get(j) ?? 0])),
      ...quadraticTerms(objective, 2, '] / 2'),
      ...(objective.constant ? [term(objective.constant, '')] : []),
    ]),
    'Subject To',
    constraints,
    section('Bounds', columns.flatMap(boundLines)),
    list('Binaries', isBinary),
    list('Generals', (column) => column.integer && !isBinary(column)),
    list('Semi-continuous', ({ isSemicontinuous }) => isSemicontinuous),
    section(
      'SOS',
      sets.map(({ name, kind, variables }) =>
        wrapped([`${name}: S${kind[3]}::`, ...variables.map((j, k) => `${columns[j].name}:${k + 1}`)]),
      ),
    ),
    'End\n',
  ];
  return lines.flat().join('\n');
}

function isBinary({ integer, lower, upper }: Column): boolean {
  return integer && lower === 0 && upper === 1;
}

function boundLines(column: Column): string[] {
  const { name, lower, upper } = column;
  if (isBinary(column) || (lower === 0 && upper === Infinity)) return [];
  if (lower === upper) return [` ${name} = ${lower}`];
  if (upper < Infinity) return [` ${lower === -Infinity ? '-inf' : lower} <= ${name} <= ${upper}`];
  return [lower === -Infinity ? ` ${name} free` : ` ${name} >= ${lower}`];
}

function wrapped(pieces: readonly string[]): string {
  let [text, length] = ['', 0];
  for (const piece of pieces) {
    if (length > 0 && length + piece.length > LINE_LENGTH) [text, length] = [`${text}\n  `, 0];
    text += ` ${piece}`;
    length += piece.length + 1;
  }
  return text;
}
