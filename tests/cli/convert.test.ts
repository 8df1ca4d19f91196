import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { writeTogether } from '../../src/cli/output-files.js';
import { readLp } from '../../src/formats/lp/read.js';
import { readNl } from '../../src/formats/nl/read.js';
import { LP, meaning, MPS } from '../formats/support.js';
import { HS071, workspace } from './support.js';

test('a gzipped MPS file becomes an .nl file with the same functions and names', () => {
  const { run, read } = workspace({ 'plan.mps.gz': gzipSync(MPS) });
  expect(run(['convert', 'plan.mps.gz']).status).toBe(0);
  const [original, converted] = [readLp(LP), readNl(Buffer.from(read('plan.nl'))).model].map(meaning);
  const rows = read('plan.row').split('\n', 3);
  expect(read('plan.col')).toBe('x\ny\nz\n');
  expect(converted).toMatchObject({ maximize: true, upper: original.upper, integer: original.integer });
  expect(converted.values).toEqual({
    objective: original.values.objective,
    rows: rows.map((name) => original.values.rows[original.names.rows.indexOf(name)]),
  });
});

test('a model is never converted onto itself', () => {
  expect(workspace().run(['convert', 'm.nl'])).toMatchObject({
    status: 4,
    stderr: expect.stringMatching(/input file/),
  });
});

test('the names of a gzipped .nl file are inputs too', () => {
  const { run, read } = workspace({ 'm.nl.gz': gzipSync(HS071), 'm.col': 'a\nb\nc\nd\n' });
  expect(run(['convert', 'm.nl.gz']).stderr).toContain('it is the input file m.col');
  expect(read('m.col')).toBe('a\nb\nc\nd\n');
});

test('the files that are replaced are named', () => {
  const { run, cwd } = workspace({ 'plan.lp': LP, 'plan.nl': 'old', 'plan.row': 'old' });
  expect(run(['convert', 'plan.lp']).stdout).toContain('Replaced plan.row, plan.nl.');
  expect(readdirSync(cwd)).toEqual(['plan.col', 'plan.lp', 'plan.nl', 'plan.row']);
});

test.each(['written', 'put in place'])('if the last file cannot be %s, the others stay as they were', (stage) => {
  const { cwd, read } = workspace({ a: 'old', c: 'old' });
  function* failing() {
    yield 'half';
    if (stage === 'written') throw new Error('the disk is full');
    for (const name of readdirSync(cwd)) if (name.startsWith('.c')) rmSync(join(cwd, name));
  }
  const files = Object.entries({ a: 'new', b: 'new', c: failing() }).map(([name, text]) => [join(cwd, name), text]);
  expect(() => writeTogether(files)).toThrow(/Cannot write .*c:/);
  expect([readdirSync(cwd), read('a'), read('c')]).toEqual([['a', 'c'], 'old', 'old']);
});

test.each(['lp', 'mps'])('an .nl file becomes one .%s file with the same optimum', (format) => {
  const { run, cwd } = workspace({ 'plan.lp': LP });
  run(['convert', 'plan.lp']);
  expect(run(['convert', 'plan.nl', `other.${format}`]).stdout).toBe(`Wrote other.${format}.\n`);
  const [before, after] = ['plan.lp', `other.${format}`].map((file) => JSON.parse(run([file, '--json']).stdout));
  expect([after.objective, after.names.variables]).toEqual([expect.closeTo(before.objective, 6), ['x', 'y', 'z']]);
  expect(readdirSync(cwd).filter((name) => name.startsWith('other'))).toHaveLength(1);
});

test('what LP cannot hold is refused, and nothing is written', () => {
  const { run, cwd } = workspace();
  expect(run(['convert', 'm.nl', 'm.lp']).stderr).toMatch(
    /An LP file cannot hold .* in the constraint .*neither linear/,
  );
  expect(readdirSync(cwd)).not.toContain('m.lp');
});
