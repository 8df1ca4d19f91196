import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import * as k from '../../src/index.js';
import { range, wholeNumbers } from '../mip/support.js';
import { close, hs071, quiet } from './support.js';

const { dot, ge, le, Model, readModel } = k;

const OBJECTIVES = {
  linear: (x, target) => dot(target, x),
  squares: (x, target) => k.sumSquares(k.sub(x, target)),
  sizes: (x, target) => k.norm(k.sub(x, target), 1),
};

test.each(Object.keys(OBJECTIVES))(
  'after random edits, a model with a %s objective is what it would be if written afresh',
  async (kind) => {
    for (const seed of range(3)) {
      const draw = wholeNumbers(seed + 1);
      const target = range(6).map(() => draw(-50, 50) / 10);
      const write = () => {
        const model = new Model();
        const x = model.addVariables('x', 6, { lower: -6, upper: 6 });
        model.minimize(OBJECTIVES[kind](x, target));
        return { model, x };
      };
      const live = write();
      const solver = await live.model.compile(quiet);
      const present = new Map();
      for (const step of range(25)) {
        if (present.size > 0 && draw(0, 2) === 0) {
          const constraint = [...present.keys()][draw(0, present.size - 1)];
          live.model.remove(constraint);
          present.delete(constraint);
        } else {
          const [weights, most, style] = [target.map(() => draw(-2, 2)), draw(-1, 6), draw(0, seed === 0 ? 4 : 3)];
          const state = ({ model, x }) => {
            const relation = le(dot(weights, x), most);
            const constraint = model.subjectTo(style === 4 ? k.anyOf(relation, ge(x[0], 5)) : relation);
            if (style === 3) model.soften(constraint, 0.5);
            return constraint;
          };
          present.set(state(live), state);
          if (style === 4) await solver.update();
        }
        const fresh = write();
        for (const state of present.values()) state(fresh);
        const [followed, afresh] = [solver.solve(), await fresh.model.solve(quiet)];
        expect(followed.status, `seed ${seed}, step ${step}`).toBe(afresh.status);
        if (afresh.feasible) expect(followed.objective, `seed ${seed}, step ${step}`).toBeCloseTo(afresh.objective, 4);
        expect([live.model.constraints.length, followed.warnings]).toEqual([fresh.model.constraints.length, []]);
      }
    }
  },
);

test.each(Object.keys(OBJECTIVES))('an edit leaves a model with a %s objective warm', async (kind) => {
  const model = new Model();
  const x = model.addVariables('x', 120, { lower: 0, upper: 9 });
  model.minimize(
    OBJECTIVES[kind](
      x,
      x.map((_, j) => 5 * Math.sin(j * j)),
    ),
  );
  model.subjectTo`${x.slice(2)} + 2 * ${x.slice(1, -1)} + 1.5 * ${x.slice(0, -2)} = ${range(118).map((j) => 20 + Math.cos(j) / 9)}`;
  const solver = await model.compile(quiet);
  const before = solver.solve();
  model.subjectTo`${x[60]} + ${x[61]} <= ${before.x[60] + before.x[61] + 1}`;
  const [warm, cold] = [solver.solve(), solver.solve({ warmStart: false })];
  expect([before.status, warm.objective]).toEqual(['optimal', close(before.objective)]);
  expect(warm.counts.iterations).toBeLessThan((kind === 'squares' ? cold : before).counts.iterations / 2);
});

test('results answer for the constraints that they had', async () => {
  const { model, x, product, sphere } = hs071();
  const solver = await model.compile(quiet);
  const before = solver.solve();
  const duals = before.dual([product, sphere]);
  model.remove(product);
  const cap = model.subjectTo`${x[1]} <= 4`;
  const after = solver.solve();
  expect([model.constraints, sphere.index, cap.name, String(product)]).toEqual([
    [sphere, cap],
    0,
    'c[2]',
    'product: removed',
  ]);
  expect([before.dual([product, sphere]), after.value(sphere)]).toEqual([duals, close(40)]);
  expect(() => before.dual(cap)).toThrow('no constraint c[2], which was added after the solve');
  expect(() => after.dual(product)).toThrow('no constraint product, which was not in the model');
  for (const mistake of [() => model.remove([cap, product]), () => (product.lower = 1), () => model.soften(product, 1)])
    expect(mistake).toThrow('The constraint product has been removed');
  expect(model.constraints).toHaveLength(2);
});

test("a file's rows, and the indicators and complementarities after them, keep their meaning", async () => {
  const text =
    'max\n x + 2 y - 0.5 b\nst\n first: x + y <= 1\n second: x + 3 y <= 9\n shut: b = 0 -> y <= 1\n third: x <= 3\nbin\n b\nend';
  const model = await readModel(text, { fileName: 'm.lp' });
  const z = model.addVariable('z', { lower: 0 });
  model.subjectTo`pair: ${z} - 2 complements ${z}`;
  model.remove(model.constraints[0]);
  expect(model.constraints.map(String)).toEqual([
    'second: x + 3 * y <= 9',
    'shut: b = 0 -> y <= 1',
    'third: x <= 3',
    'pair: z - 2 complements z',
  ]);
  expect([...(await model.solve(quiet)).x]).toEqual(close([3, 2, 1, 2]));
});

test('an edit that needs more code says what to call, in a process that has not loaded it', () => {
  const input = `
    import { Model } from 'karush';
    const model = new Model();
    const x = model.addVariable('x', { lower: 0, upper: 9 });
    model.minimize\`(\${x} - 4)^2\`;
    const solver = await model.compile({ outlev: 'none' });
    model.subjectTo\`\${x} <= 1 or \${x} >= 6\`;
    try { solver.solve(); } catch (error) { console.log(error.message); }
    await solver.update();
    console.log(solver.solve().value(x).toFixed(3));`;
  const printed = execFileSync(process.execPath, ['--input-type=module'], { input, encoding: 'utf8' });
  expect(printed).toMatch(/call await solver\.update\(\).*\n6\.000\n$/);
});

test('a new variable is taken in by an update, and refused before it', async () => {
  const model = new Model();
  const x = model.addVariable('x');
  model.minimize`(${x} - 3)^2`;
  const solver = await model.compile(quiet);
  const y = model.addVariable('y', { upper: 1 });
  model.subjectTo(le(x, y));
  expect(() => solver.solve()).toThrow('await solver.update()');
  await solver.update();
  expect(solver.solve().objective).toBeCloseTo(4, 4);
});
