import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compile } from '../../src/autodiff/compile.js';
import { KarushError } from '../../src/core/errors.js';
import { readNl } from '../../src/formats/nl/read.js';
import { firstOrder, plainValues } from '../autodiff/support.js';

/** Records are separated by "|" here, and a header line by "/". */
const HEADER = 'g3 1 1 0/3 3 2 1 1/1 1 1 0/0 0/2 2 2/0 0 0 1/0 1 0 0 0/5 3/0 0/1 0 0 0 0';
const BODY = [
  'S0 1 priority|2 7',
  'S4 1 ipopt_zL_in|0 0.25',
  'V3 1 0|0 2.5|o2|v0|v1',
  'C0|o5|v3|n2',
  'C1|n0',
  'C2|n-1',
  'O0 1|o54|3|v3|o44|v1|n0.125',
  'O1 0|n0',
  'd1|1 -3.5',
  'x2|0 1.5|1 2',
  'r|0 1 40|4 1e-06|5 1 1',
  'b|2 0|3|0 -1e30 5',
  'k2|2|3',
  'J1 2|2 -4|0 3',
  'J0 2|0 0|1 0',
  'J2 1|2 1',
  'G0 2|0 0|2 6',
  'G1 1|1 9',
].join('|');
const lines = (text: string) => `${text.replace(/[|/]/g, '\n')}\n`;
const TEXT = lines(`${HEADER}|${BODY}`);
const read = (text: string | Uint8Array, objective = 0) => readNl(Buffer.from(text), 'a.nl', objective);

/** The same file with its body in binary. */
function binary(littleEndian: boolean, form = 'b') {
  const parts = [Buffer.from(lines(form + HEADER.slice(1).replace('0 0 0 1/', `0 0 ${littleEndian ? 1 : 2} 1/`)))];
  const put = (type: string, size: number, value: number) => {
    const part = Buffer.alloc(size);
    part[`write${type}${littleEndian ? 'LE' : 'BE'}`](value);
    parts.push(part);
  };
  let segment = '';
  for (const record of BODY.split('|')) {
    const keyed = /^[a-z]/i.test(record) || 'rb'.includes(segment[0]);
    if (/^[A-Zdxrbk]/.test(record)) segment = record;
    if (keyed) parts.push(Buffer.from(record[0]));
    const fields = record
      .slice(keyed ? 1 : 0)
      .split(' ')
      .filter(Boolean);
    fields.forEach((field, k) => {
      const real = keyed ? /^[n0-4]/.test(record) : k === 1 && !segment.startsWith('S0');
      if (Number.isNaN(Number(field))) {
        put('Int32', 4, field.length);
        parts.push(Buffer.from(field));
      } else if (record[0] === 'o' && form === 'z') put('Int16', 2, Number(field));
      else put(real ? 'Double' : 'Int32', real ? 8 : 4, Number(field));
    });
  }
  return Buffer.concat(parts);
}

/** A model of two variables with this objective. */
function objectiveOnly(expression: string) {
  return read(lines(`g/2 0 1/0 1/0 0/0 2 0/0 0/0 0/0 0/0 0/0 0 0 0 0/O0 0|${expression}|b|3|3`)).model;
}

test('every segment is read', () => {
  const { model, options, objectives, suffixes } = read(TEXT);
  expect({ options, objectives, names: suffixes.map(({ name }) => name) }).toEqual({
    options: [1, 1, 0],
    objectives: 2,
    names: ['priority', 'ipopt_zL_in'],
  });
  expect(model).toMatchObject({
    lower: Float64Array.of(0, -Infinity, -Infinity),
    upper: Float64Array.of(Infinity, Infinity, 5),
    integer: Uint8Array.of(0, 0, 1),
    start: Float64Array.of(1.5, 2, 0),
    priority: Int32Array.of(0, 0, 7),
    rowLower: Float64Array.of(1, 1e-6, -Infinity),
    rowUpper: Float64Array.of(40, 1e-6, Infinity),
    complements: [{ row: 2, variable: 0 }],
    dualStart: Float64Array.of(0, -3.5, 0),
    reducedCostStart: Float64Array.of(0.25, 0, 0),
    maximize: true,
  });
  expect(plainValues(model, Float64Array.of(2, 0, 1))).toEqual([25, 2, 0, -12.125]);
});

test('any one objective, or none, can be chosen', () => {
  const objectiveOf = (index: number) => plainValues(read(TEXT, index).model, Float64Array.of(2, 1, 1))[3];
  expect([objectiveOf(1), objectiveOf(-1)]).toEqual([9, 0]);
});

test('a tolerance follows the options when the second is 3', () => {
  expect(read(TEXT.replace('g3 1 1 0', 'g3 1 3 0 1e-9'))).toMatchObject({ options: [1, 3, 0], boundTolerance: 1e-9 });
});

test.each([
  ['binary', binary(true)],
  ['big-endian binary', binary(false)],
  ['binary with short opcodes', binary(true, 'z')],
  ['CRLF', TEXT.replaceAll('\n', '\r\n')],
  ['CR', TEXT.replaceAll('\n', '\r')],
  ['tabs, blank lines and comments', `\n${TEXT.replaceAll(' ', ' \t').replaceAll('\n', '\t# é 1\n\n  ')}`],
  ['a byte-order mark', `\ufeff${TEXT}`],
  ['UTF-16', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
  [
    'other spellings of numbers',
    TEXT.replace('1e-06', '1D-6').replace('n0.125', 'n+.125').replace('-1e30', '-Infinity'),
  ],
  ['no last line feed', TEXT.trimEnd()],
])('%s gives the same model', (_, bytes) => {
  expect(read(bytes)).toEqual(read(TEXT));
});

test('numbers are rounded correctly', () => {
  const digits = fc.stringMatching(/^[0-9]{1,12}\.[0-9]{0,12}(e-?[0-9]{1,2})?$/);
  const texts = fc.sample(fc.oneof(digits, fc.double({ noNaN: true }).map(String)), { seed: 1, numRuns: 3000 });
  for (let k = 1; k < 3000; k++) texts.push(String(Math.tan(k)), Math.exp(k / 100 - 15).toPrecision(19));
  texts.push('9007199254740993', '4503599627370496.5', '4503599627370497.5', '0.500000000000000166533454');
  const { constants } = objectiveOnly(`o54|${texts.length}|n${texts.join('|n')}`).graph;
  const large = (values) => [...values].filter((value) => !Number.isInteger(value) || Math.abs(value) > 8);
  expect(large(constants)).toEqual(large(texts.map(Number)));
});

test.each([
  ['less', 'o6|v0|v1', 9.5],
  ['remainder', 'o4|v1|n2', -0.75],
  ['div', 'o55|v1|n2', -1],
  ['round', 'o57|v1|n1', -2.8],
  ['trunc', 'o58|v1|n1', -2.7],
  ['≥ and >', 'o0|o28|v0|v0|o29|v1|v0', 1],
  ['if with ≠', 'o35|o30|v0|v1|s4|l5', 4],
  ['count', 'o59|3|o22|v1|n0|o22|v0|n0|o22|v1|v0', 2],
  ['min', 'o11|3|v0|v1|n0', -2.75],
  ['square', 'o77|v1', 7.5625],
  ['signed power', 'o80|v1|n2', -7.5625],
  ['piecewise-linear, right of 0', 'o64|3|n-1|n-2|n2|n5|n10|v0', 27.5],
  ['piecewise-linear, left of 0', 'o64|3|n-1|n-2|n2|n5|n10|v1', -3.25],
])('the operator %s', (_, expression, value) => {
  expect(plainValues(objectiveOnly(expression), Float64Array.of(6.75, -2.75))).toEqual([value]);
});

test('a sum nested a million deep is read and differentiated', () => {
  const model = objectiveOnly(`o5|${'o0|v0|'.repeat(1e6)}v1|n2`);
  expect(firstOrder(compile(model), [1e-6, 1]).gradients[0].map(Math.round)).toEqual([4e6, 4]);
});

describe('bad files', () => {
  test.each([
    ['3 3 2 1 1', '1000000000 3 2 1 1', /line 2: .*1000000000 variables; the limit is/],
    ['3 3 2 1 1', '3 9000000 2 1 1', /line 2: .*9000000 constraints, but .* cut off/],
    ['3 3 2 1 1', '3 3 2 1 1 4', /line 2: logical constraints are not supported/],
    ['3 3 2 1 1', '4 3 2 1 1', /line 15: defined variable 3 is among the header's 4 variables/],
    ['\n3\n0 -1e30', '\n0 -1e30', /expected the bounds of variable 2 but found "k"/],
    ['\n5 3\n', '\n4 3\n', /Jacobian entries disagree with the header/],
    ['\n5 3\n', '\n6 3\n', /declares 6 Jacobian entries and 5 were read/],
    ['g3', 'NAME', /line 1: this is not an .nl file/],
    ['v1', 'v9', /line 19: variable 9 is out of range/],
    ['v1', 'v3', /line 19: defined variable 3 is used before its definition/],
    ['n0.125', 'nNaN', /line 34: a number is NaN/],
    ['n0.125', 'n0,125', /line 34: "0,125" has a comma/],
    ['2 -4', '2 Infinity', /a coefficient is infinite/],
    ['2 -4', '0 -4', /constraint 1 lists variable 0 twice/],
    ['o44', 'o99', /operator 99 is unknown/],
    ['o44', 'o74', /alldiff is not supported/],
    ['C2', 'C1', /constraint 1 is given twice/],
    ['x2', 'x3', /expected a whole number but found "r"; a count may disagree/],
    ['5 1 1', '5 1 0', /complementary variable 0 is out of range/],
    ['S0', 'F0 1 -1 gsl_erf\nS0', /line 11: the imported function "gsl_erf" is not supported/],
  ])('%j changed to %j', (from, to, message) => {
    expect(() => read(TEXT.replace(from, to))).toThrow(message);
  });

  test.each([
    ['text', Buffer.from(TEXT.trimEnd())],
    ['binary', binary(true)],
  ])('a %s file cut off anywhere is refused', (_, bytes) => {
    for (let length = 1; length < bytes.length; length++) {
      expect(() => read(bytes.subarray(0, length))).toThrow(/^a\.nl, (line|byte) \d+: .*cut off/);
    }
  });

  test('a mutated file gives a model that can be evaluated, or a clear error', () => {
    const byte = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('0123456789-\n ovn')));
    const edits = fc.array(fc.tuple(fc.nat(), fc.nat(2), byte), { minLength: 1, maxLength: 3 });
    const property = fc.property(fc.constantFrom(Buffer.from(TEXT), binary(true)), edits, (original, changes) => {
      const bytes = [...original];
      for (const [at, removed, added] of changes) bytes.splice(at % bytes.length, removed, added);
      let model;
      try {
        model = read(Uint8Array.from(bytes)).model;
      } catch (error) {
        return error instanceof KarushError && /^a\.nl, (line|byte) \d+: /.test(error.message);
      }
      return firstOrder(compile(model), model.start).values.length === model.rowNode.length + 1;
    });
    fc.assert(property, { seed: 1, numRuns: Number(process.env.KARUSH_PROPERTY_RUNS ?? 1500) });
  });
});

test("AMPL's suffix sos leaves the binary variables to enforce its sets, and is refused without any", () => {
  const marked = TEXT.replace('priority', 'sos');
  expect(read(marked).model).toEqual({ ...read(TEXT).model, priority: undefined });
  expect(() => read(marked.replace('0 1 0 0 0\n5 3', '0 0 0 0 0\n5 3'))).toThrow(
    /line 11: no integer variable enforces/,
  );
});
