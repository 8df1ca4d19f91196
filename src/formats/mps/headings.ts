import type { Records } from './records.js';

const PLAIN = [
  ...['ROWS', 'COLUMNS', 'RHS', 'RANGES', 'BOUNDS', 'SOS', 'INDICATORS', 'QUADOBJ', 'QMATRIX', 'ENDATA'],
  // More rows. The heading only tells a solver when to look at them.
  ...['LAZYCONS', 'DELAYEDROWS', 'USERCUTS', 'MODELCUTS'],
];
const WITH_ARGUMENT = ['OBJSENSE', 'OBJSENS', 'OBJNAME', 'QSECTION', 'QCMATRIX'];
const UNSUPPORTED = new Map([
  ['CSECTION', 'cones'],
  ['GENCONS', 'general constraints'],
  ['PWLOBJ', 'piecewise-linear objectives'],
  ['SCENARIOS', 'several scenarios'],
  ['SETS', 'SOS1 and SOS2 sets outside an SOS section'],
]);

/**
 * The section that the record opens, if it is a heading. Free MPS need not indent its data, and a column or a set may
 * be named like a section, so a heading is known by its word, its number of fields and the section that it would end.
 */
export function headingOf(records: Records, section: string, isRow: (name: string) => boolean): string | undefined {
  const { fields, indented } = records;
  const inPreamble = section === '' || section === 'NAME' || section === 'ENDATA';
  if (indented && !inPreamble && (fields.length > 1 || section === 'OBJNAME')) return undefined;
  const word = fields[0].toUpperCase();
  if (word === 'NAME') return inPreamble ? word : undefined;
  const isCone = word === 'CSECTION' && /^[a-z]/i.test(fields.at(-1)!);
  if (UNSUPPORTED.has(word) && (fields.length === 1 || isCone)) {
    records.fail(`${UNSUPPORTED.get(word)} (section ${word}) are not supported.`);
  }
  if (fields.length === 1) return PLAIN.includes(word) || WITH_ARGUMENT.includes(word) ? word : undefined;
  const isArgument = fields.length === 2 || (inPreamble && section !== 'ENDATA') || isRow(fields.slice(1).join(' '));
  return WITH_ARGUMENT.includes(word) && isArgument ? word : undefined;
}

/** What the comments at the head of a file say. */
export interface WriterHints {
  /** PuLP gives the sense in a comment only. */
  readonly maximize: boolean;
  /** GLPK gives the objective's constant its own sign, where the others reverse it. */
  readonly byGlpk: boolean;
}

export function writerHints(text: string): WriterHints {
  const head = text.slice(0, 2000);
  return {
    maximize: /^\*SENSE:\s*Max/im.test(head),
    byGlpk: /^\*\s+Non-zeros:.*\s+\*\s+Format:\s+(Free|Fixed)\s+MPS/im.test(head),
  };
}
