import { describe, expect, test } from 'vitest';
import { readMps } from '../../src/formats/mps/read.js';
import { evaluate } from '../support/kkt.js';
import { meaning, MPS, refusal } from './support.js';

function read(text: string) {
  const warnings: string[] = [];
  return { ...readMps(text, 'm.mps', (warning) => warnings.push(warning)), warnings };
}

/** A free-format file with the columns x and y, and these further sections. */
const small = (sections: string, type = 'L') =>
  `ROWS\n N cost\n ${type} row\nCOLUMNS\n x cost 1 row 1\n y row 1\n${sections}\nENDATA\n`;

test('every section of a quadratic integer model is read', () => {
  const model = read(MPS);
  expect(model.warnings).toEqual([]);
  expect(model.maximize).toBe(true);
  expect(model.names).toEqual({ variables: ['x', 'y', 'z'], rows: ['labour', 'blend', 'disc'] });
  expect([...model.lower, ...model.upper]).toEqual([0, -Infinity, 0, 4, Infinity, 9]);
  expect([...model.integer]).toEqual([0, 0, 1]);
  expect([...model.rowLower, ...model.rowUpper]).toEqual([0.5, 0, -Infinity, 8, 0, 25]);
  expect(evaluate(model, [2, 3, 5])).toEqual({ objective: 10.5, rows: [8, -2, 13] });
});

test('free format needs neither indentation nor set names', () => {
  const free = MPS.replace(/^ +/gm, '')
    .replace(/ +/g, ' ')
    .replace(/(RHS|RNG|BND) /g, '');
  expect(meaning(read(free))).toEqual(meaning(read(MPS)));
});

test('fixed format may have spaces in names', () => {
  const model = read(MPS.replaceAll('labour', 'man hr').replaceAll(' z  ', ' z 1'));
  expect(model.names).toEqual({ variables: ['x', 'y', 'z 1'], rows: ['man hr', 'blend', 'disc'] });
  expect(meaning(model).values).toEqual(meaning(read(MPS)).values);
});

test.each([
  ['L', 3, 2, 5],
  ['L', -3, 2, 5],
  ['G', 3, 5, 8],
  ['G', -3, 5, 8],
  ['E', 3, 5, 8],
  ['E', -3, 2, 5],
  ['E', 1e30, 5, Infinity],
])('a row of type %s with range %d lies in [%d, %d]', (type, range, lower, upper) => {
  const model = read(small(`RHS\n b row 5\nRANGES\n r row ${range}`, type));
  expect([model.rowLower[0], model.rowUpper[0]]).toEqual([lower, upper]);
});

test.each([
  ['UP b x 4', 0, 4, 0],
  ['UP x 1e30', 0, Infinity, 0],
  ['LO b x -Inf', -Infinity, Infinity, 0],
  ['LO b x 2', 2, Infinity, 0],
  ['FX b x 3', 3, 3, 0],
  ['FR b x', -Infinity, Infinity, 0],
  ['MI x', -Infinity, Infinity, 0],
  ['UP b x 1\n PL b x', 0, Infinity, 0],
  ['BV b x 1', 0, 1, 1],
  ['LI b x -2', -2, Infinity, 1],
  ['UI b x 7', 0, 7, 1],
  ['UP b x -1\n LO b x -3', -3, -1, 0],
])('the bound %j', (line, lower, upper, integer) => {
  const model = read(small(`BOUNDS\n ${line}`));
  expect([model.lower[0], model.upper[0], model.integer[0], model.warnings]).toEqual([lower, upper, integer, []]);
});

test.each([
  ['QUADOBJ\n x x 4\n y x 3', 2 + 8 + 30],
  ['QUADOBJ\n x x 4\n y x 3\n x y 3', 2 + 8 + 30],
  ['QSECTION cost\n x x 4\n x y 3', 2 + 8 + 30],
  ['QMATRIX\n x x 4\n x y 3\n y x 3', 2 + 8 + 30],
  ['QCMATRIX cost\n x x 4\n x y 3\n y x 3', 2 + 16 + 60],
])('the quadratic section %j', (section, objective) => {
  expect(evaluate(read(small(section)), [2, 5]).objective).toBe(objective);
});

test('OBJNAME picks the objective, and OBJSENSE may share its line', () => {
  const model = read('OBJSENSE MAXIMIZE\nOBJNAME\n b\nROWS\n N a\n N b\nCOLUMNS\n x a 1 b 2\nENDATA');
  expect([model.maximize, model.objectiveLinear[0], model.rowLower.length]).toEqual([true, 2, 0]);
});

test('quadratic terms may follow ENDATA as a second file', () => {
  const model = read(`${small('')}NAME again\nQMATRIX\n x x 4\nENDATA\n`);
  expect([evaluate(model, [2, 5]).objective, model.warnings]).toEqual([2 + 8, []]);
});

test('OBJSENSE may come before NAME', () => {
  expect(read(`OBJSENSE\n MAX\nNAME plan\n${small('')}`)).toMatchObject({ maximize: true, warnings: [] });
});

test('in fixed format a blank name continues the column', () => {
  expect(meaning(read(MPS.replace('x         blend', '          blend')))).toEqual(meaning(read(MPS)));
});

test.each(['RHS', 'BOUNDS', 'NAME', 'OBJSENSE', 'QSECTION', 'SETS', 'CSECTION', 'ENDATA'])(
  'a column may be named %s, even without indentation',
  (name) => {
    const model = read(`ROWS\nN cost\nL row\nCOLUMNS\n${name} cost 3\n${name} row 2\nBOUNDS\nUP b ${name} 4\nENDATA`);
    expect([model.names.variables, model.upper[0], evaluate(model, [1])]).toEqual([
      [name],
      4,
      { objective: 3, rows: [2] },
    ]);
  },
);

test('lazy constraints and cuts are constraints', () => {
  const model = read('ROWS\n N cost\nLAZYCONS\n L1 a\nUSERCUTS\n G b\nCOLUMNS\n x a 1 b 1\nENDATA');
  expect([...model.rowLower, ...model.rowUpper]).toEqual([-Infinity, 0, 0, Infinity]);
});

describe('what other programs may read differently gets a warning', () => {
  test('a negative upper bound alone', () => {
    const model = read(small('BOUNDS\n UP b x -1'));
    expect([model.lower[0], model.warnings]).toEqual([-Infinity, [expect.stringMatching(/negative upper.*"x"/)]]);
  });

  test('an integer marker without bounds', () => {
    const model = read(MPS.replace(/ UP BND +z.*\n/, ''));
    expect([model.upper[2], model.warnings]).toEqual([1, [expect.stringMatching(/binary.*"z"/)]]);
  });

  test('a second right-hand side', () => {
    const model = read(small('RHS\n one row 5\n two row 6'));
    expect([model.rowUpper[0], model.warnings]).toEqual([5, [expect.stringMatching(/only the first, "one"/)]]);
  });

  test("PuLP's comment on the sense", () => {
    const model = read(`*SENSE:Maximize\n${small('')}`);
    expect([model.maximize, model.warnings]).toEqual([true, [expect.stringMatching(/is maximised/)]]);
    expect(read(`*SENSE:Maximize\nOBJSENSE\n MIN\n${small('')}`)).toMatchObject({ maximize: false, warnings: [] });
  });

  test("the sign of GLPK's objective constant", () => {
    const model = read(`* Non-zeros:  2\n* Format:     Free MPS\n*\n${small('RHS\n b cost 7')}`);
    expect([evaluate(model, [0, 0]).objective, model.warnings]).toEqual([7, [expect.stringMatching(/GLPK/)]]);
  });

  test('both triangles under QUADOBJ', () => {
    expect(read(small('QUADOBJ\n x y 3\n y x 3')).warnings).toEqual([expect.stringMatching(/"x", "y"\) in both/)]);
  });

  test('text after ENDATA', () => {
    expect(read(`${small('')}* a comment\n`).warnings).toEqual([]);
    expect(read(`${small('')}IMPORTANCES\n x 2\n`).warnings).toEqual([
      expect.stringMatching(/from line 9, is not read/),
    ]);
  });

  test('half of a QMATRIX', () => {
    expect(read(small('QMATRIX\n x y 3')).warnings).toEqual([expect.stringMatching(/no mirror image/)]);
  });
});

test.each([
  [MPS.slice(0, MPS.indexOf('BOUNDS')), /line 21: .*cut off/],
  [MPS.replace('1.5', '1,5'), /line 12: "1,5" has a comma/],
  [MPS.replace('1.5', 'NaN'), /line 12: NaN/],
  [MPS.replace('1.5', '1e999'), /line 12: .*finite/],
  [MPS.replace('x         blend', 'x         bland'), /line 12: the row "bland" is not declared/],
  [MPS.replace('x         blend ', 'x         labour'), /line 12: .* twice/],
  [MPS.replace(' L  disc', ' L  blend'), /line 9: .*declared twice/],
  [MPS.replace(' MI', ' XX'), /line 24: "XX" is not a bound type/],
  [MPS.replace('RANGES', 'RANGER'), /line 20: expected a section/],
  [small('BOUNDS\n UP b w 1'), /line 8: the column "w" is not declared/],
  [small('BOUNDS\n UP b x'), /line 8: .*no value/],
  [small('QUADOBJ\n x y 1\n y x 2'), /line 9: QUADOBJ takes one triangle/],
  [small('CSECTION k 0 QUAD\n x'), /line 7: cones/],
  [small('').replace('N cost', 'N cost 2 1 0 0'), /line 2: several objectives/],
  [`${small('')}BOUNDS\n UP b x 1\n`, /line 9: BOUNDS comes after ENDATA/],
  [`${small('')}QUADOBJ\n x x 1\n`, /line 10: .*cut off/],
  ['', /line 1: .*cut off/],
])('bad input %# names its line and cause', (text, message) => {
  expect(refusal(() => read(text))).toMatch(new RegExp(`^m.mps, ${message.source}`));
});

test('a "$" opens a comment after the fields, unless it begins a name', () => {
  const commented = small('RHS\n rhs row 4 $tonnes a day\nBOUNDS\n UP b x 3 $ at most\n MI b y $free').replace(
    'N cost',
    'N cost $money',
  );
  expect(meaning(read(commented))).toEqual(meaning(read(small('RHS\n rhs row 4\nBOUNDS\n UP b x 3\n MI b y'))));
  const named = read(small('BOUNDS\n UP b y 3').replaceAll(' row', ' $row').replaceAll(' y', ' $y'));
  expect([named.names, named.upper[1], [...named.rowLinear.value]]).toEqual([
    { variables: ['x', '$y'], rows: ['$row'] },
    3,
    [1, 1],
  ]);
});

test('an entry may be given again as 0', () => {
  const padded = small('').replace(' y row 1', ' y row 0 row 0\n y row 1\n y row 0');
  expect(meaning(read(padded))).toEqual(meaning(read(small(''))));
});

test('columns that only look alike are refused, and one name with its accent apart is one column', () => {
  expect(refusal(() => read(small('').replace(' y row', ' \u0445 row')))).toMatch(/line 6: .*"x" and "<U\+0445>"/);
  const text = 'ROWS\n N cost\n L row\nCOLUMNS\n é cost 1\n e\u0301 row 1\nENDATA\n';
  expect(read(text).names.variables).toEqual(['é']);
});
