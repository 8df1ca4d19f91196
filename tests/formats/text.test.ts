import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { KarushError } from '../../src/core/errors.js';
import { readNames } from '../../src/formats/name-files.js';
import { parseOptions } from '../../src/formats/option-file.js';
import { readModelFile } from '../../src/formats/read.js';
import { decodePieces, decodeText } from '../../src/formats/text.js';
import { LP, meaning, MPS, refusal } from './support.js';

const OPTIONS = '# Tighter than usual\nfeastol 1.5\nalgorithm cg # no factorisation\n';

const SAVED_AS: Record<string, (text: string) => Uint8Array> = {
  'a byte-order mark': (text) => Buffer.from(`\ufeff${text}`),
  'UTF-16LE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16BE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  'Windows-1252': (text) => Buffer.from(text, 'latin1'),
  CRLF: (text) => Buffer.from(text.replaceAll('\n', '\r\n')),
  CR: (text) => Buffer.from(text.replaceAll('\n', '\r')),
  tabs: (text) => Buffer.from(text.replace(/ +/g, '\t')),
  'blank lines and trailing spaces': (text) => Buffer.from(`\n${text.replaceAll('\n', '  \n \n')}`),
  'no final newline': (text) => Buffer.from(text.trimEnd()),
  'lower case': (text) => Buffer.from(text.toLowerCase()),
  'Fortran exponents': (text) => Buffer.from(text.replace('1.5', '15D-1')),
};

describe.each(Object.entries(SAVED_AS))('a file saved with %s', (_, save) => {
  test.each([MPS, LP])('gives the same model %#, whose format is found without an extension', (clean) => {
    const text = clean.replaceAll('blend', 'mêlée');
    const { model } = readModelFile(save(text), 'plan');
    expect(model.names.rows).toContain('mêlée');
    expect(meaning(model)).toEqual(meaning(readModelFile(Buffer.from(text), 'plan').model));
  });

  test('gives the same options', () => {
    expect(parseOptions(save(OPTIONS))).toEqual({ feastol: 1.5, algorithm: 'cg' });
  });

  test('gives the same names', () => {
    expect(readNames(save('débit[1]\nb\ncost\n'), { fileName: 'm.row' }, 2, 1)).toEqual(['débit[1]', 'b']);
  });
});

test('a guessed code page, and the names of another model, each get a warning', () => {
  const warnings: string[] = [];
  const names = readNames(
    Buffer.from('é\nb\n', 'latin1'),
    { fileName: 'm.col', warn: (text) => warnings.push(text) },
    3,
    0,
  );
  expect(names).toBeUndefined();
  expect(warnings).toEqual([expect.stringContaining('Windows-1252'), expect.stringContaining('has 2 names')]);
});

test('Windows-1252 keeps its own signs, and a different character for every byte', () => {
  expect(decodeText(Uint8Array.of(0x80, 0x96, 0x9c, 0xe9))).toBe('€–œé');
  expect(new Set(decodeText(Uint8Array.from({ length: 128 }, (_, k) => 128 + k))).size).toBe(128);
});

test.each([
  ['UTF-16 without a mark', Buffer.from('a b', 'utf16le')],
  ['half of a UTF-16 pair', Buffer.from('\ufeffa\ud800b', 'utf16le')],
  ['UTF-16 that is cut off', Buffer.from('\ufeffab', 'utf16le').subarray(0, 5)],
  ['other bytes after the mark of UTF-8', Uint8Array.of(0xef, 0xbb, 0xbf, 0xe9, 0x61)],
])('%s is refused, and no character is replaced', (_, bytes) => {
  expect(refusal(() => decodeText(bytes))).toMatch(/not text in UTF-8/);
});

test('a file in pieces may show its code page late, and is warned of once', () => {
  const warnings: string[] = [];
  const pieces = ['a,b', '\r\né1', 'è2'].map((text) => Buffer.from(text, 'latin1'));
  expect([...decodePieces(pieces, { fileName: 'd', warn: (text) => warnings.push(text) })].join('')).toBe('a,b\né1è2');
  expect(warnings).toHaveLength(1);
});

test('a file of another kind is refused', () => {
  expect(refusal(() => readModelFile(Buffer.from('a,b\n1,2'), 'data.csv'))).toMatch(/not an .nl, MPS or LP file/);
  expect(refusal(() => readModelFile(Uint8Array.of(80, 75, 3, 4, 0), 'm.mps'))).toMatch(/not text/);
});

const PIECES = [
  '',
  '\n',
  ' ',
  '-',
  ':',
  '::',
  '[',
  ']',
  '/ 0',
  '<=',
  '1e999',
  '-inf',
  'NaN',
  '0',
  'x',
  'S1',
  'SOS\n',
  'SC',
  '\0',
];

/** `text` with a few stretches overwritten by tokens or by other stretches of itself. */
function mutated(text: string) {
  const place = fc.nat(text.length);
  const stretch = fc.tuple(place, fc.nat(60)).map(([from, length]) => text.slice(from, from + length));
  const edit = fc.tuple(place, fc.nat(8), fc.oneof(fc.constantFrom(...PIECES), stretch));
  return fc
    .array(edit, { minLength: 1, maxLength: 3 })
    .map((edits) => edits.reduce((all, [at, cut, piece]) => all.slice(0, at) + piece + all.slice(at + cut), text));
}

function expectSoundModel(bytes: Uint8Array, fileName: string) {
  const { model } = readModelFile(bytes, fileName);
  expect([...model.lower, ...model.upper, ...model.rowLower, ...model.rowUpper]).not.toContain(NaN);
  expect([...model.rowLinear.value, ...model.objectiveLinear, ...model.graph.constants].every(Number.isFinite)).toBe(
    true,
  );
}

test.each([
  ['m.mps', MPS, expectSoundModel],
  ['m.lp', LP, expectSoundModel],
  ['m.opt', OPTIONS, parseOptions],
])('a mutated %s ends in a result or a message that names the file', (fileName, text, read) => {
  const property = fc.property(mutated(text), (damaged) => {
    try {
      read(Buffer.from(damaged), fileName);
    } catch (error) {
      if (!(error instanceof KarushError)) throw error;
      expect(error.message).toMatch(/^m\.\w+(, line \d+)?: ./);
    }
  });
  fc.assert(property, { seed: 7, numRuns: 1500 });
});
