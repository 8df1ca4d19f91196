// Random models with all that LP and MPS files can hold, under awkward names.
import * as k from '../../src/index.js';
import { range, wholeNumbers } from '../mip/support.js';

const NAMES = [
  ...['x[0,1]', 'x(0,1)', 'inflow', 'nancy', 'e1', 'End', 'st', 'free', 'bounds', 'RHS', 'BND', 'MARKER', 'S1', '2nd'],
  ...[
    'a b',
    'a_b',
    'a-b',
    'Malmö',
    'цена',
    '$cost',
    '*',
    'a:b',
    'a\nb',
    '\\',
    'a/b',
    'objective',
    'max',
    'y'.repeat(400),
    'x',
    'x',
  ],
];

export const KINDS = [
  'linear',
  'integer',
  'quadratic objective',
  'semi-continuous',
  'rules and kinks',
  'quadratic rows',
  'sets and indicators',
];

export function modelToWrite(kind, seed) {
  const draw = wholeNumbers(seed + 1);
  const decimal = (least, most) => draw(10 * least, 10 * most) / 10;
  const name = () => NAMES[draw(0, NAMES.length - 1)];
  const model = new k.Model();
  const isMixed = !['linear', 'quadratic objective'].includes(kind);
  const x = range(7).map((j) => {
    const bounds = [{}, { lower: 0 }, { upper: 4 }, { lower: -3 }, { lower: -2, upper: 7 }, { lower: 0, upper: 1 }];
    const own =
      j === 6
        ? [
            { lower: -5, upper: -1 },
            { lower: 1, upper: 1 },
          ][draw(0, 1)]
        : bounds[draw(0, 5)];
    return model.addVariable(name(), { ...own, type: isMixed && draw(0, 2) === 0 ? 'integer' : 'continuous' });
  });
  const line = () =>
    k.add(
      k.dot(
        x.map(() => decimal(-2, 2) * draw(0, 1)),
        x,
      ),
      decimal(-1, 1),
    );
  const limit = model.addParameter('limit', 9);
  for (const each of x) model.subjectTo(name(), k.between(-6.3, each, 8.1));
  model.subjectTo(name(), k.le(line(), limit));
  model.subjectTo(name(), k.ge(line(), -8));
  model.subjectTo(name(), k.between(-Infinity, line(), Infinity));
  model.subjectTo(name(), k.le(1, 2));
  const slack = model.addVariable(name());
  model.subjectTo(name(), k.eq(line(), slack));
  model.addVariable('unused', { lower: 0, upper: 2 });
  let cost = line();

  if (kind === 'quadratic objective') cost = k.add(cost, k.sumSquares([line(), line()]), k.sumSquares([...x, slack]));
  if (kind === 'quadratic rows') model.subjectTo(name(), k.le(k.sumSquares([line(), ...x]), k.add(90, x[0])));
  if (kind === 'semi-continuous') {
    const semis = ['continuous', 'integer'].map((type) => model.addVariable(name(), { type, lower: 0, upper: 9 }));
    for (const each of semis) model.addSemicontinuous(each, { lower: draw(2, 6), upper: 20 });
    model.subjectTo(name(), k.ge(k.add(...semis), k.abs(model.addVariable('need', { lower: decimal(0, 7) }))));
    cost = k.add(cost, k.dot([decimal(0, 2), decimal(0, 2)], semis));
  }
  if (kind === 'rules and kinks') {
    const table = k.piecewise(
      'table',
      [-2, 0, 1, 3],
      range(4).map(() => decimal(-3, 3)),
    );
    const [u, v] = model.addVariables('u', 2, { lower: -4, upper: 5 });
    model.subjectTo(name(), k.anyOf(k.le(line(), -1), k.eq(u, v), k.between(1, k.add(x[1], u), 2)));
    cost = k.add(cost, table(u), k.abs(line()), k.min(u, k.neg(v)));
  }
  if (kind === 'sets and indicators') {
    const on = model.addVariable(name(), { type: 'binary', lower: seed % 5 === 0 ? 1 : 0 });
    model.addSos1(name(), x.slice(0, 2));
    model.addSos2(name(), x.slice(2, 6));
    model.addIndicator(name(), on, 0, k.between(-1, line(), 1));
    model.addIndicator(name(), on, 1, k.eq(k.add(x[0], x[3]), 1));
    cost = k.add(cost, k.mul(decimal(-2, 2), on));
  }
  if (draw(0, 1)) model.maximize(k.neg(cost));
  else model.minimize(cost);
  return model;
}
