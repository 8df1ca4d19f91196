import { describe, expect, test } from 'vitest';
import { readLp } from '../../src/formats/lp/read.js';
import { evaluate } from '../support/kkt.js';
import { LP, meaning, refusal } from './support.js';

function read(text: string | Uint8Array) {
  const warnings: string[] = [];
  return { ...readLp(text, 'm.lp', (warning) => warnings.push(warning)), warnings };
}

const GUROBI = '\\ Model m\n\\ LP format - for model browsing. Use MPS format to capture full model detail.\n';
const small = (rest: string, objective = 'x + y') => `Minimize\n obj: ${objective}\nSubject To\n${rest}\nEnd\n`;

describe.each(['bins', 'bound', 'st', 'end', 'gen', 'int', 'max', 'semi', 'sos', 'free', 'scenario', 'inf'])(
  'a variable named %s',
  (word) => {
    test.each([
      'Maximize\n V + 2 y\nSubject To\n V + y <= 4\nBounds\n V <= 3\n y <= 9\nGenerals\n V\n y\nEnd',
      'Maximize\nV + 2 y\nSubject To\nc: 2\nV\n+ y <= 4\nBounds\nV free\nGenerals\ny\nV\nEnd',
      'Maximize\n 3 y +\n V\nSubject To\n c: y -\n V\n <= 4\nBounds\n -1 <= V <= 3\nBinaries\n V y\nEnd',
      'Maximize\n V\nSubject To\n y + V <= 4\nGenerals\n V\nBinaries\n y\nEnd',
    ])('is told from the keyword by its place, in layout %#', (layout) => {
      const [named, plain] = [word, 'v'].map((name) => meaning(read(layout.replaceAll('V', name))));
      expect({ ...named, names: undefined }).toEqual({ ...plain, names: undefined });
    });
  },
);

test('a heading stays one, though a variable has its name, where the layout says so', () => {
  const model = read('min\n x + y + bin\nst\n x >= 1\ngen\n x\nbin\n y\nend');
  expect([[...model.integer], [...model.upper], model.warnings]).toEqual([[1, 1, 0], [Infinity, 1, Infinity], []]);
});

test('a heading may share its line, have a colon, or follow a constant', () => {
  const model = read('min x + y + 3\nst: - x + y >= 1\nbounds -5 <= x\ngenerals x y\nend');
  expect([model.lower[0], [...model.integer], evaluate(model, [1, 5])]).toEqual([
    -5,
    [1, 1],
    { objective: 9, rows: [4] },
  ]);
});

test('infinity may open a range', () => {
  const model = read(small(' -inf <= x + y <= 4'));
  expect([model.names.variables, model.rowLower[0], model.rowUpper[0]]).toEqual([['x', 'y'], -Infinity, 4]);
});

describe('what other programs write is read without a warning', () => {
  test('Gurobi: any name, a row without terms, and lazy constraints', () => {
    const rows = ' none[0]: <= 5\n 1: go_A-B + a->b - 2 1st >= -1e+02\nLazy Constraints 2\n q: [ a->b ^2 ] <= 4';
    const model = read(GUROBI + small(`${rows}\nBounds\n -infinity <= go_A-B <= 3`, '3 go_A-B + 0 Dallas,_Texas'));
    expect(model.names).toEqual({ variables: ['go_A-B', 'Dallas,_Texas', 'a->b', '1st'], rows: ['none[0]', '1', 'q'] });
    expect([evaluate(model, [1, 0, 10, 100]).rows, model.rowLower[1]]).toEqual([[0, -189, 100], -100]);
    expect([model.lower[0], model.warnings]).toEqual([-Infinity, []]);
  });

  test('CPLEX: a declared encoding, subscripts in parentheses, and user cuts', () => {
    const text = small(' c: r_(7,2)(1,5) + é#1 + v_{} + m(x) >= 1\nUser Cuts\n u: x <= 3');
    const model = read(Buffer.from(`\\ENCODING=ISO-8859-1\n${text}`, 'latin1'));
    expect([model.names.variables[3], model.names.rows, model.warnings]).toEqual(['é#1', ['c', 'u'], []]);
  });

  test('Xpress: delayed rows and model cuts', () => {
    const model = read(small('R1: x >= 1\nDelayed Rows\nR2: y >= 1\nModel Cuts\nR3: x + y >= 1'));
    expect([model.names.rows, model.warnings]).toEqual([['R1', 'R2', 'R3'], []]);
  });

  test('a file without spaces, and the ordinary one', () => {
    expect([read(small(' x-y+z>=1', 'x+y')).warnings, read(LP).warnings]).toEqual([[], []]);
  });
});

test.each([
  [small('Bounds\n xx <= 4'), /line 5: "xx" is in neither the objective nor a constraint/],
  [small('Generals\n x z w'), /line 5: "z" is in neither .* 1 more/],
  [small('Generals\n x, y'), /line 5: "x," is read as the name of one variable/],
  [small(' 3 (x - y) >= 1'), /line 4: "\(x" is read as the name/],
  [small(' z/2 >= 1'), /line 4: "z\/2" is read as the name/],
  [small(' x/y >= 1'), /line 4: "x\/y" is read as the name/],
  [small(' abs(x) >= 1'), /line 4: "abs\(x\)" is read as the name/],
  [GUROBI + small(' x+2y >= 1'), /line 6: "x\+2y" is read as the name/],
  [small(' x + route_1-2 >= 1'), /line 4: "route_1" only ever touches a "-"/],
  [small('Bounds\n x <= 4\n 0 <= x <= 2'), /line 6: "x" is given twice/],
  [small('Binaries\n y y'), /line 5: "y" is given twice/],
  [GUROBI + small(' c: x + x >= 1'), /line 4: "x" is given twice/],
  [small(' x + inf >= 1'), /line 4: "inf" is read as a variable/],
  [small('Bounds:\n x >= -1'), /line 4: "Bounds" has a colon/],
  [small('Integers\n x'), /line 2: "x" is under Integers/],
  ['min\nx + bin\nst\ngen\nx\nbin\nend', /line 6: "bin" could open a section/],
  [small(' x >= 1', 'x\n\\* constant term = 7 *\\'), /line 3: the objective's constant 7/],
])('what may be a slip gets a warning with its line %#', (text, warning) => {
  expect(read(text).warnings).toEqual([expect.stringMatching(new RegExp(`^m.lp, ${warning.source}`))]);
});

test.each([
  ['Maximize multi-objectives\n a: Priority=2\n x\nSubject To\nEnd', /line 1: several objectives/],
  ['Maximize\n x\nMinimize\n y\nSubject To\nEnd', /line 3: several objectives/],
  ['Maximize\n a: x\n b: y\nSubject To\nEnd', /line 3: .*Several objectives/],
  [small('Scenario high\n c: <= 2'), /line 4: several scenarios/],
  [small('PWLObj\n x: (1, 1) (2, 3)'), /line 4: piecewise-linear/],
  [small('Partial Integers\n x >= 3'), /line 4: partial integers/],
  [small(' i: x = 1 <-> y <= 0'), /line 4: of indicator constraints/],
  [small('Generals\n x\nReals\n y'), /line 6: "Reals" is neither a variable .* nor a section/],
  [small('Generals\nx\nFree\ny'), /line 6: "Free" is neither/],
  [small('Semis\n x <= 3'), /line 5: the threshold/],
  [small(' inf >= 3'), /line 4: .*infinity among its terms/],
  [small(' inf x >= 3'), /line 4: a coefficient must be finite/],
])('what is not supported is refused by its name %#', (text, message) => {
  expect(refusal(() => read(text))).toMatch(new RegExp(`^m.lp, ${message.source}`));
});

test.each(['lot*size[a,b]', 'north-south', '2nd', 'a->b', 'x^2', 'cap+1'])('a row may be named %s', (name) => {
  const { names, rowLower } = read(small(` ${name}: x + y >= 2`));
  expect([names, [...rowLower]]).toEqual([{ variables: ['x', 'y'], rows: [name] }, [2]]);
});

test("in Gurobi's files a star is part of a name, except between brackets", () => {
  const { names, warnings } = read(GUROBI + small(' c: p*q + [ x*y ] >= 2'));
  expect([names.variables, warnings]).toEqual([['x', 'y', 'p*q'], []]);
  expect(read(GUROBI + small(' c: 2*x >= 2')).warnings).toEqual([expect.stringContaining('"2*x" is read as the name')]);
});

describe('characters that look like others', () => {
  test.each(['x–y', 'x−2y', 'w—y', '3×w', '2·x', 'x²', 'x＋y'])('the typeset formula %s is refused', (formula) => {
    expect(refusal(() => read(small(` c: ${formula} >= 1`)))).toMatch(/line 4: .* has the typographic sign/);
  });

  test('a dash between words that are no variables gets a warning, and none in a subscript', () => {
    expect(read(small(' c: Oslo–Bergen + w[x–y] >= 1')).warnings).toEqual([
      expect.stringMatching(/"Oslo–Bergen" is read as the name of one variable, with its typographic sign\.$/),
    ]);
  });

  test.each([
    ['cost', '\u0441ost'],
    ['\u0391', 'A'],
    ['flow', 'fl\u200bow'],
    ['flow', '\ufb02ow'],
    ['w1', 'w\uff11'],
    ['\u00b5', '\u03bc'],
    ["w'", 'w’'],
  ])('%s and %s are refused', (first, second) => {
    expect(refusal(() => read(small(` c: ${second}\n >= 1`, first)))).toMatch(/line 4: .*<U\+.*look alike/);
  });

  test('an accent may be composed or not, and names that look different stay apart', () => {
    const { names, warnings } = read(small(' c: cre\u0300me + creme + α + a + цена >= 1', 'crème'));
    expect([names.variables, warnings]).toEqual([['crème', 'creme', 'α', 'a', 'цена'], []]);
  });
});
