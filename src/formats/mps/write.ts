import type { AlgebraicModel } from '../../graph/algebraic-model.js';
import { type Column, type Format, productsOf, quadraticProgramOf, type Row } from '../quadratic-program.js';

const FORMAT: Format = {
  name: 'An MPS file',
  hasRanges: true,
  respell: (name) => name.replace(/[\s\p{C}:'"]/gu, '_'),
  // Comments, and the words by which readers know a section, a marker or a set.
  reserved:
    /^(?:[$*]|(?:name|obj(?:sense?|name)|rows|columns|rhs|ranges|rng|bounds|bnd|sos|sets|s[12]|indicators|q(?:uadobj|c?matrix|section)|csection|delayedrows|modelcuts|usercuts|lazycons|gencons|pwl(?:obj|nam|con)|endata|marker|max|min)$)/i,
};

/** The model in free MPS, with CPLEX's sections for quadratic terms, sets and indicators. */
export function writeMps(model: AlgebraicModel): string {
  const { maximize, objective, columns, rows, sets } = quadraticProgramOf(model, FORMAT);
  const section = (heading: string, lines: string[]): string[] => (lines.length > 0 ? [heading, ...lines] : []);
  const entries = columns.map(({ name }, j) =>
    objective.linear.has(j) ? [record('', name, objective.name, objective.linear.get(j))] : [],
  );
  for (const row of rows)
    for (const [j, value] of row.linear) entries[j].push(record('', columns[j].name, row.name, value));
  const columnLines = columns.flatMap(({ name, integer }, j) => [
    ...(integer && !columns[j - 1]?.integer ? [record('', 'MARKER', "'MARKER'", "'INTORG'")] : []),
    entries[j].join('\n') || record('', name, objective.name, 0),
    ...(integer && !columns[j + 1]?.integer ? [record('', 'MARKER', "'MARKER'", "'INTEND'")] : []),
  ]);
  const sides = [
    [objective.name, -objective.constant] as const,
    ...rows.map((row) => [row.name, typeOf(row) === 'L' ? row.upper : row.lower] as const),
  ];
  const ranges = rows.filter(({ lower, upper }) => lower < upper && upper - lower < Infinity);
  const product = (i: number, j: number, value: number): string => record('', columns[i].name, columns[j].name, value);

  const lines = [
    ['NAME          model', ...(maximize ? ['OBJSENSE', '    MAX'] : []), 'ROWS', record('N', objective.name)],
    rows.map((row) => record(typeOf(row), row.name)),
    'COLUMNS',
    columnLines,
    'RHS',
    sides.flatMap(([name, value]) => (value === 0 ? [] : record('', 'RHS', name, value))),
    section(
      'RANGES',
      ranges.map(({ name, lower, upper }) => record('', 'RNG', name, upper - lower)),
    ),
    section('BOUNDS', columns.flatMap(boundLines)),
    section(
      'SOS',
      sets.flatMap(({ name, kind, variables }) => [
        record(`S${kind[3]}`, name),
        ...variables.map((j, k) => record('', columns[j].name, k + 1)),
      ]),
    ),
    // One triangle of the Q of ½xᵀQx, and all of the Q of xᵀQx.
    section(
      'QUADOBJ',
      productsOf(objective, columns.length).map(([i, j, value]) => product(i, j, i === j ? 2 * value : value)),
    ),
    rows.flatMap((row) =>
      section(
        `QCMATRIX      ${row.name}`,
        productsOf(row, columns.length).flatMap(([i, j, value]) =>
          i === j ? product(i, i, value) : [product(i, j, value / 2), product(j, i, value / 2)],
        ),
      ),
    ),
    section(
      'INDICATORS',
      rows.flatMap(({ name, indicator }) =>
        indicator ? record('IF', name, columns[indicator.variable].name, indicator.value) : [],
      ),
    ),
    'ENDATA\n',
  ];
  return lines.flat().join('\n');
}

/** Short names keep to the columns of fixed MPS. */
function record(type: string, first: string, second: string | number = '', value: string | number = ''): string {
  return ` ${type.padEnd(2)} ${first.padEnd(8)}  ${String(second).padEnd(8)}  ${value}`.trimEnd();
}

/** A range is stated by its smaller end, which adding the width to the larger would lose to rounding. */
function typeOf({ lower, upper }: Row): string {
  return lower === upper ? 'E' : Math.abs(upper) < Math.abs(lower) ? 'L' : 'G';
}

/** Nothing is left to the defaults on which readers disagree: those of an integer variable, and of a negative upper bound. */
function boundLines({ name, integer, lower, upper, isSemicontinuous }: Column): string[] {
  const bound = (type: string, value?: number): string => record(type, 'BND', name, value);
  if (isSemicontinuous) return [bound('LO', lower), bound(integer ? 'SI' : 'SC', upper < Infinity ? upper : 1e30)];
  if (lower === upper) return [bound('FX', lower)];
  if (lower === -Infinity) return upper < Infinity ? [bound('MI'), bound('UP', upper)] : [bound('FR')];
  if (integer && lower === 0 && upper === 1) return [bound('BV')];
  return [
    ...(lower !== 0 || upper < 0 ? [bound('LO', lower)] : []),
    ...(upper < Infinity ? [bound('UP', upper)] : integer ? [bound('PL')] : []),
  ];
}
