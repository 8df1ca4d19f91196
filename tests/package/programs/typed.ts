// Compiled against the installed declarations, and never run.
import * as k from 'karush';
import { CallbackModel, Controls, dot, type Expression, le, minimize, Model, type Result, sum } from 'karush';

const model = new Model();
const x = model.addVariables('x', 3, { lower: 0, start: (i) => i + 1 });
const table = model.addVariables('table', [2, 3], { upper: (i, j) => i * j, type: 'integer' });
const price = model.addParameter('price', 2);
const cost: Expression = sum(table, (row) => dot(row, x));
model.minimize`${price} * ${cost} + sum(${x})`;
const limit = model.subjectTo('limit', le(cost, 4));

const solver = await model.compile(new Controls().setIntControl('maxit', 5));
const result: Result = solver.solve({ warmStart: false });
export const numbers: [number, number[], number[][]] = [result.dual(limit), result.value(x), result.value(table)];
export const gap: number | undefined = result.search?.relativeGap;

await model.solve({
  algorithm: 'sqp',
  signal: AbortSignal.timeout(100),
  onProgress: (progress) => progress.type === 'iteration' && progress.x[0] > 1 && progress.stop(),
});
await minimize(([a]) => a * a, [1], { bounds: [[0, Infinity]], constraints: [{ value: ([a]) => a, lower: 1 }] });
await new CallbackModel({ variables: [{ lower: 0 }], objective: ([a]) => a, gradient: () => [1] }).solve();

// @ts-expect-error: there is no such algorithm
await model.solve({ algorithm: 'newton' });
// @ts-expect-error: there is no such control
await model.solve({ max_iter: 3 });
// @ts-expect-error: an expression is not a relation
model.subjectTo(cost);
// @ts-expect-error: a variable has no dual
result.dual(x[0]);
// @ts-expect-error: a variable is not a constraint's bound
limit.upper = x[0];
// @ts-expect-error: the tables behind a model are not public
export const hidden = model.draft;

// Each line holds only if the value has exactly that type.
type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function is<Expected>(): <Actual>(
  value: Actual,
  ...proof: Same<Actual, Expected> extends true ? [] : [never]
) => void;

const rows = [[1, 2, 3]];
is<number>()(k.exp(1));
is<number>()(k.add(1, 2, 3));
is<number>()(k.expr`${1} + ${2}`);
is<number>()(sum(3, (i) => i));
is<number>()(sum(rows));
is<number>()(dot([1], [2]));
is<number>()(k.max([1], 2));
is<number>()(k.norm(rows));
is<number>()(k.quadForm([1], k.sparse([1, 1], [])));
is<number[]>()(k.matmul(rows, new Float64Array(3)));
is<number>()(sum(rows, (row) => row[0]));
is<Expression>()(sum(x, (v, i) => (i > 0 ? v : 0)));
is<Expression[]>()(x.map(k.exp));
is<Expression>()(sum(x, k.abs));
is<Expression[]>()(table.map((row) => sum(row)));
is<Expression>()(x.reduce<Expression>((a, b) => k.add(a, b), 0));
is<Expression>()(k.pow(cost, 2));
is<Expression>()(k.mul(...[cost, 2, price]));
is<Expression>()(sum(new Set(x)));
is<number[][]>()(k.mul(2, rows, [1]));
is<Expression>()(k.exp(cost));
is<Expression>()(k.add(...x));
is<Expression>()(k.mul(2, price));
is<Expression>()(k.max(x, 1));
is<Expression>()(sum(table));
is<Expression>()(sum(3, (i) => x[i]));
is<Expression>()(k.expr`sum(${x})`);
is<Expression>()(k.matmul(x, [1, 2, 3]));
is<Expression[]>()(k.expr<Expression[]>`2 * ${x}`);
is<Expression[]>()(k.matmul(k.sparse([1, 3], []), x));
is<Expression[][]>()(k.sub(x, rows));
is<k.Variable[][][]>()(model.addVariables('cube', [2, 2, 2], { start: (i, j, l) => i + j + l }));
is<k.Parameter[][]>()(model.addParameters('rows', rows));
is<number[][]>()(result.dual(model.subjectTo('all', k.between(0, table, [1, 2, 3]))));
is<number[]>()(result.dual(model.subjectTo<k.Constraint[]>`${x} <= 1`));

const towns = [{ name: 'Otley', need: 1 }];
const ship = model.addVariables('ship', k.cross(['Leeds'], towns), { upper: ([, town]) => town.need });
is<k.Variable>()(ship.get('Leeds', towns[0]));
is<number>()(result.value(ship).get(['Leeds', towns[0]]));
is<number>()(
  result
    .dual(
      model.subjectTo(
        k.ge(
          k.sumBy(ship, towns, ([, town]) => town),
          1,
        ),
      ),
    )
    .get(towns[0]),
);
is<Expression>()(sum(ship, (load, [, town]) => k.mul(load, town.need)));
is<k.Keyed<string, Expression>>()(k.mul(2, model.addVariables('open', ['a', 'b'])));
// @ts-expect-error: the parts are in the wrong order
ship.get(towns[0], 'Leeds');

const own = k.defineFunction('own', (a, b) => a * b, { gradient: (a, b) => [b, a] });
is<number>()(own(1, 2));
is<Expression[]>()(own(x, 2));
is<number>()(k.defineFunction('plain', (a) => a * a)(1));
is<Expression>()(
  k.interpolate(
    'map',
    [
      [0, 1],
      [0, 1],
    ],
    [
      [1, 2],
      [3, 4],
    ],
  )(price, 1),
);
// @ts-expect-error: it takes two arguments
own(1);
// @ts-expect-error: a string is no expression
k.exp('1');

const definition = { duration: 1, intervals: 2, states: { y: {} }, controls: { u: {} } };
const system = model.addDynamics('system', { ...definition, rates: ({ u }) => ({ y: u }) });
is<number>()(result.value(system).u(0.5));
// @ts-expect-error: there is no such quantity
model.addDynamics('other', { ...definition, rates: ({ z }) => ({ y: z }) });
// @ts-expect-error: a control is not measured
system.shift(result, { u: 1 });
// @ts-expect-error: the state is misspelt
model.addDynamics('other', { ...definition, rates: ({ u }) => ({ yy: u }) });
// @ts-expect-error: there is no such state
model.addDynamics('other', { ...definition, jumps: [{ time: 0, by: { z: 1 } }], rates: ({ u }) => ({ y: u }) });
// @ts-expect-error: there is no such quantity
model.minimize(system.at(0.5).z);
is<number>()((await result.errorOf(system)).error);

const chain = { duration: 1, states: { heat: [{ initial: price }, {}], total: { upper: price } }, controls: { u: {} } };
const rod = model.addDynamics('rod', { ...chain, rates: ({ heat, u }) => ({ heat: [u, heat[0]], total: heat[1] }) });
is<number>()(result.value(rod).heat[1](0.5));
is<k.Variable>()(rod.final.total);
await result.errorOf(rod);
// @ts-expect-error: an array has an array of rates
model.addDynamics('other', { ...chain, rates: ({ u }) => ({ heat: u, total: u }) });
// @ts-expect-error: the state is misspelt
model.addDynamics('other', { ...chain, rates: ({ heat, totl }) => ({ heat, total: totl }) });

const run = { duration: 1, initial: { y: [1, 2] }, controls: { u: Math.sin } };
is<number>()((await k.simulate({ ...run, rates: ({ y, u }) => ({ y: [y[1], u] }) })).y[0](1));
// @ts-expect-error: the state is misspelt
await k.simulate({ ...run, rates: ({ y }) => ({ z: y }) });
const samples = { t: [1, 2], y: [2, null] };
const growth = await k.fitDynamics({ initial: { y: 1 }, rates: ({ y, c }) => ({ y: k.mul(c, y) }) }, samples, { c: 1 });
is<number>()(growth.standardErrors.c);
// @ts-expect-error: the coefficient has no start
await k.fitDynamics({ initial: { y: 1 }, rates: ({ d }) => ({ y: d }) }, samples, { c: 1 });

// Data of no known type give one expression, as they always have.
const parsed = JSON.parse('1');
model.minimize(
  k.add(k.mul(parsed, price), k.exp(parsed), k.max(parsed), sum(parsed), dot(parsed, x), k.min(parsed, price)),
);
model.minimize(sum(3, (i) => parsed[i]));
export const loose: number[] = [result.value(parsed), result.dual(model.subjectTo(le(parsed, price)))];
export const rowsOf: k.Variable[] = model.addVariables('loose', parsed);
