import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compile } from '../../src/autodiff/compile.js';
import { createMonitor } from '../../src/core/monitor.js';
import { runSync } from '../../src/core/task.js';
import { explain, loadDiagnosis } from '../../src/diagnose/diagnose.js';
import { diagnosisLines } from '../../src/diagnose/diagnosis.js';
import { resolveSettings } from '../../src/options/settings.js';
import { violationAt } from '../support/kkt.js';
import { expr, bandedControl, dot, ge, hs071, infeasible, modelOf, rosenbrock } from '../support/models.js';
import { solveModel } from '../support/solve.js';

/** Solves, then diagnoses as if the solve had ended with `ending` and the diagnosis ran under `limits`. */
await loadDiagnosis();

async function diagnosed(model, options = {}, { ending = {}, limits = {}, callbacks = false } = {}) {
  const solved = { ...(await solveModel(model, options)), ...ending };
  const compiled = compile(model);
  let evaluations = 0;
  const problem = { ...compiled, values: (x, c) => (evaluations++, compiled.values(x, c)) };
  const subject = callbacks ? { problem, names: model.names } : { problem, model };
  const monitor = createMonitor(limits);
  const { result, diagnosis } = runSync(explain(subject, solved, resolveSettings(options), monitor));
  expect(monitor.counts).toEqual(createMonitor().counts);
  const names = (kind) => diagnosis.findings.filter((found) => found.kind === kind).map((found) => found.name);
  return { ...diagnosis, names, result, evaluations, text: diagnosisLines(diagnosis).join('\n') };
}

describe('an optimum', () => {
  test('lists what binds with its price, without evaluating anything', async () => {
    const { model, duals } = hs071();
    const { kind, findings, names, evaluations, text } = await diagnosed(model);
    expect([kind, evaluations]).toEqual(['optimal', 0]);
    expect(names('binding')).toEqual(['product', 'sphere', 'x[0]']);
    duals.forEach((dual, i) => expect(findings[i].price).toBeCloseTo(dual, 4));
    expect(text).toContain('Constraint product is at its lower limit 25, price 0.552');
  });

  test('says so when nothing binds', async () => {
    expect((await diagnosed(rosenbrock().model)).text).toBe('No constraint or bound is binding.');
  });

  test('lists only the dearest of many', async () => {
    const { findings, result, summary } = await diagnosed(bandedControl(60).model);
    expect(findings.length).toBeLessThanOrEqual(15);
    expect(Math.abs(findings[0].price)).toBe(Math.max(...result.duals.map(Math.abs)));
    expect(summary).toContain('highest prices');
  });
});

describe('an infeasible model', () => {
  const plan = () =>
    modelOf((m) => {
      const x = m.addVariables('make', 30, { lower: 0, upper: 10 });
      m.minimize(dot(x, x));
      x.slice(1).forEach((_, i) => m.subjectTo`smooth[${i}]: -9 <= ${x[i + 1]} - ${x[i]} <= 9`);
      m.subjectTo`order: ${x[3]} + ${x[7]} >= 16`;
      m.subjectTo`staff: ${x[7]} + ${x[8]} <= 5`;
    });

  test('leaves out the innocent constraint, and says that the claim is local', async () => {
    const { names, verified, minimal, summary } = await diagnosed(infeasible());
    expect(names('conflict').sort()).toEqual(['disc', 'far']);
    expect([verified, minimal]).toEqual([true, true]);
    expect(summary).toContain('near the point reached');
  });

  test.each([{}, { algorithm: 'direct', presolve: 'none' }])(
    'names constraints and bounds with %o',
    async (options) => {
      const { names, minimal, text } = await diagnosed(plan(), options);
      expect(names('conflict').sort()).toEqual(['make[3]', 'make[8]', 'order', 'staff']);
      expect(minimal).toBe(true);
      expect(text).toContain('Constraint order must be at least 16.');
    },
  );

  test('gives one conflict of two, not their union', async () => {
    const model = modelOf((m) => {
      for (const name of ['a', 'b']) {
        const [x, y] = m.addVariables(name, 2);
        m.subjectTo`${name} high: ${x} + ${y} >= 2`;
        m.subjectTo`${name} low: ${x} + ${y} <= 1`;
      }
    });
    const names = (await diagnosed(model)).names('conflict').sort();
    expect([
      ['a high', 'a low'],
      ['b high', 'b low'],
    ]).toContainEqual(names);
  });

  test('a minimal linear conflict is infeasible, and feasible without any one member', async () => {
    const row = fc.array(fc.integer({ min: -4, max: 4 }), { minLength: 4, maxLength: 4 });
    const system = (rows) =>
      modelOf((m) => {
        const x = m.addVariables('x', 3);
        rows.forEach(([b, ...a]) => m.subjectTo(ge(dot(a, x), b)));
      });
    const isFeasible = async (rows) => (await solveModel(system(rows))).status === 'optimal';
    const property = fc.asyncProperty(fc.array(row, { minLength: 9, maxLength: 12 }), async (rows) => {
      fc.pre(!(await isFeasible(rows)));
      const { findings, minimal } = await diagnosed(system(rows));
      const members = findings.map(({ index }) => rows[index]);
      expect(minimal).toBe(true);
      expect(await isFeasible(members)).toBe(false);
      for (const k of members.keys()) expect(await isFeasible(members.toSpliced(k, 1))).toBe(true);
    });
    await fc.assert(property, { seed: 1, numRuns: 15 });
  });

  test('a constraint that no point meets stands alone', async () => {
    const model = modelOf((m) => {
      const x = m.addVariable('x', { lower: -5, upper: 5, start: 1 });
      m.subjectTo`negative: ${x}^2 <= -1`;
    });
    expect((await diagnosed(model)).names('conflict')).toEqual(['negative']);
  });

  test('crossed bounds are named', async () => {
    const { model } = rosenbrock();
    [model.lower[1], model.upper[1]] = [2, 1];
    expect((await diagnosed(model)).text).toContain('Variable x[1] has its lower bound 2 above its upper bound 1.');
  });

  test.each([{ deadline: 0 }, { stopRequested: () => true }])(
    'claims nothing once interrupted by %o',
    async (limits) => {
      const { verified, evaluations, names } = await diagnosed(infeasible(), {}, { limits });
      expect([verified, evaluations]).toEqual([false, 0]);
      expect(names('violated')).not.toEqual([]);
    },
  );

  test('a small conflict is found in a long network', async () => {
    const model = modelOf((m) => {
      const flow = m.addVariables('flow', 3001, { lower: -1, upper: 1 });
      const supply = m.addVariables('supply', 3000, { lower: 0, upper: 1 });
      supply.forEach((s, i) => m.subjectTo`node[${i}]: ${flow[i]} - ${flow[i + 1]} + ${s} = ${i === 1234 ? 9 : 0.5}`);
    });
    const { names, minimal } = await diagnosed(model);
    expect(names('conflict').sort()).toEqual(['flow[1234]', 'flow[1235]', 'node[1234]', 'supply[1234]']);
    expect(minimal).toBe(true);
  });

  test.each([
    ['is minimal by its rank', 0, true],
    ['that is too curved for that, and too long for the budget, is not called minimal', 1e-9, false],
  ])('a long conflict %s', async (_, curvature, isMinimal) => {
    const model = modelOf((m) => {
      const x = m.addVariables('x', 600, { lower: 0, upper: 100 });
      const step = (i) => (curvature ? expr`0.17 + ${curvature} * ${x[i]}^2` : 0.17);
      x.slice(1).forEach((_, i) => m.subjectTo`${x[i + 1]} >= ${x[i]} + ${step(i)}`);
    });
    const { verified, minimal, findings, text } = await diagnosed(model);
    expect([verified, minimal, findings.length]).toEqual([true, isMinimal, 601]);
    expect(text).toContain('All 599 c constraints.');
  });

  test('two long conflicts are not taken for one', async () => {
    const model = modelOf((m) => {
      for (const x of m.addVariables('x', [2, 30], { lower: 0, upper: 4 }))
        x.slice(1).forEach((_, i) => m.subjectTo`${x[i + 1]} >= ${x[i]} + 0.17`);
    });
    const { minimal, findings } = await diagnosed(model);
    expect(minimal).toBe(true);
    expect(findings.length).toBeLessThanOrEqual(31);
  });

  test('a shortage in a large network costs few iterations, and has a remedy', async () => {
    const model = modelOf((m) => {
      const x = m.addVariables('x', [50, 120], { lower: 0 });
      x.forEach((row, i) => m.subjectTo`supply[${i}]: sum(${row}) <= 23`);
      x[0].forEach((_, j) => m.subjectTo`demand[${j}]: sum(${x.map((row) => row[j])}) >= ${9 + (j % 3)}`);
      m.minimize`dot(${x.flat().map((_, k) => 1 + ((k * k) % 17))}, ${x.flat()})`;
    });
    const { verified, findings, remedies, evaluations } = await diagnosed(model);
    expect([verified, findings.length, remedies[0].amount]).toEqual([true, 170, 1200 - 1150]);
    expect(evaluations).toBeLessThan(120);
  });

  test('a verdict that a further search refutes is withdrawn, and the point returned', async () => {
    const { model } = hs071();
    const { result } = await diagnosed(model, {}, { ending: { code: -200 } });
    expect([result.status, result.feasible]).toEqual(['feasible', true]);
    expect(violationAt(model, result.x)).toBeLessThan(1e-4);
  });

  test('callbacks get the same conflict', async () => {
    const { names } = await diagnosed(infeasible(), { hessopt: 'lbfgs' }, { callbacks: true });
    expect(names('conflict').sort()).toEqual(['disc', 'far']);
  });

  test('when only fractions meet the constraints, the integers are blamed', async () => {
    const model = modelOf((m) => {
      const [a, b] = m.addVariables('crates', 2, { type: 'integer', lower: 0, upper: 5 });
      m.subjectTo`odd: 2 * ${a} + 2 * ${b} = 5`;
    });
    const { names } = await diagnosed(model);
    expect(names('fractional')).not.toEqual([]);
    expect(names('violated')).toEqual(['odd']);
  });
});

describe('an undefined model', () => {
  const logOfNegative = () =>
    modelOf((m) => {
      const level = m.addVariable('level', { lower: 0, upper: 2, start: 2 });
      m.minimize`${level}^2`;
      m.subjectTo`ph: 3 * log(${level} - ${m.addParameter('base', 5)}) >= 1`;
    });

  test('names the constraint, the operation and the values', async () => {
    const { kind, findings, result } = await diagnosed(logOfNegative());
    expect(kind).toBe('undefined');
    expect(findings).toMatchObject([{ name: 'ph', operation: 'log', operands: [result.x[0] - 5] }]);
    expect(findings[0].text).toMatch(
      /ph has no finite value: log\(level - base\) is log\(-.*\), where level = .*base = 5/,
    );
  });

  test('names only the function of a callback', async () => {
    const { findings } = await diagnosed(logOfNegative(), {}, { callbacks: true });
    expect(findings.map(({ text }) => text)).toEqual(['Constraint ph has no finite value.']);
  });

  test('finds an infinite derivative', async () => {
    const model = modelOf((m) => {
      const [x, y] = m.addVariables('x', 2);
      m.minimize`sqrt(${x}) + ${y}^2`;
    });
    const { findings } = await diagnosed(model, {}, { ending: { code: -502, x: Float64Array.of(0, 1) } });
    expect(findings).toMatchObject([{ about: 'objective', operation: 'sqrt', operands: [0] }]);
    expect(findings[0].text).toContain('no finite derivative');
  });
});

test.each([{}, { algorithm: 'direct' }])('an unbounded model names what runs away with %o', async (options) => {
  const model = modelOf((m) => {
    const sales = m.addVariable('sales', { lower: 0 });
    const staff = m.addVariable('staff', { lower: 0, upper: 8 });
    m.maximize`3 * ${sales} + ${staff}`;
    m.subjectTo`${sales} - ${staff} >= 1`;
  });
  const { kind, names } = await diagnosed(model, options);
  expect([kind, names('runaway')]).toEqual(['unbounded', ['sales']]);
});

describe('a stalled solve', () => {
  const awkward = () =>
    modelOf((m) => {
      const [x, y, z] = m.addVariables('x', 3, { start: [3, 1, 2] });
      m.minimize`exp(${x}) + ${y}^4 + abs(${z})`;
      m.subjectTo`once: ${x} + ${y} = 1`;
      m.subjectTo`other: ${x} * ${z} = 1`;
      m.subjectTo`twice: 2 * ${x} + 2 * ${y} = 2`;
      m.subjectTo`pascals: 1e9 * ${z}^2 <= 5e10`;
    });
  const stuck = { ending: { code: -202, status: 'error' } };

  test('names the badly scaled, dependent and nonsmooth parts', async () => {
    const { kind, names, advice } = await diagnosed(awkward(), { maxit: 1 }, stuck);
    expect(kind).toBe('stalled');
    expect(names('scaling')).toEqual(['pascals']);
    expect(names('dependent')).toEqual(['once', 'twice']);
    expect(names('nonsmooth')).toEqual(['objective']);
    expect(advice).toMatchObject({ control: 'bar_penaltycons', value: 'all' });
  });

  test.each([
    [{ scale: 'no' }, stuck, 'scale'],
    [{ hessopt: 'bfgs' }, stuck, 'hessopt'],
    [{}, { ...stuck, callbacks: true }, 'derivcheck'],
    [{}, {}, 'maxit'],
  ])('advises on %o with a value that the control takes', async (options, how, control) => {
    const { advice } = await diagnosed(awkward(), { ...options, maxit: 1 }, how);
    expect(advice.control).toBe(control);
    expect(resolveSettings({ [control]: advice.value })[control]).toBe(advice.value);
  });

  test('finds no fault in a sound model', async () => {
    const { findings } = await diagnosed(hs071().model, { maxit: 2 });
    expect(findings.filter(({ kind }) => kind !== 'violated')).toEqual([]);
  });
});
