import { afterEach, expect, test, vi } from 'vitest';
import { createMonitor } from '../../src/core/monitor.js';
import { Code, statusOf } from '../../src/core/status.js';
import { runSync } from '../../src/core/task.js';
import { resolveSettings } from '../../src/options/settings.js';
import { contenders, raceInTurn } from '../../src/solve/race.js';
import { controlTest } from '../support/control.js';
import { evaluate, expectKkt } from '../support/kkt.js';
import { hs071, infeasible } from '../support/models.js';
import { dispatch, slowChain } from '../support/jobs.js';

afterEach(() => vi.unstubAllGlobals());

/** Races tasks that end with the given code after the given number of steps. */
function scriptedRace(script: Record<string, [steps: number, code: Code, objective?: number]>) {
  const closed: string[] = [];
  function* solve({ algorithm }) {
    const [steps, code, objective] = script[algorithm];
    try {
      for (let step = 0; step < steps; step++) yield;
      return { method: algorithm, code, status: statusOf(code), feasible: objective !== undefined, objective };
    } finally {
      closed.push(algorithm);
    }
  }
  const { method } = runSync(raceInTurn(contenders(resolveSettings()), solve, createMonitor(), false));
  return { method, closed };
}

test('in turn, the first optimum wins, and the others are closed', () => {
  const race = scriptedRace({
    direct: [Infinity, Code.Optimal],
    sqp: [1, Code.Infeasible],
    cg: [Infinity, Code.Optimal],
    active: [120, Code.Optimal, 1],
  });
  expect(race).toEqual({ method: 'active', closed: ['sqp', 'active', 'direct', 'cg'] });
});

test('without an optimum, the best feasible point outranks a verdict of infeasibility', () => {
  const race = scriptedRace({
    direct: [1, Code.Infeasible],
    sqp: [1, Code.FeasibleNoProgress, 5],
    cg: [1, Code.IterationLimitFeasible, 4],
    active: [1, Code.InfeasibleNoProgress],
  });
  expect(race.method).toBe('cg');
});

test('an algorithm that the other controls rule out does not start', () => {
  const field = contenders(resolveSettings({ algorithm: 'multi', hessopt: 'product' }));
  expect(field.map(({ algorithm }) => algorithm)).toEqual(['sqp', 'cg', 'active']);
});

controlTest('threads', 'a race leaves this thread unless there is to be only one', async () => {
  const { model, objective } = hs071();
  for (const threads of [0, 1]) {
    const result = await dispatch(model, { algorithm: 'multi', threads });
    expect(result.objective).toBeCloseTo(objective, 4);
    expectKkt(model, result);
    expect(result.evaluationsHere > 0).toBe(threads === 1);
  }
});

test('a verdict on which the threads agree comes back', async () => {
  const result = await dispatch(infeasible(), { algorithm: 'multi', threads: 2, presolve: 'none' });
  expect(result.status).toBe('infeasible');
});

test.each(['shared memory', 'a message'])('a stop reaches the threads by %s, and a point comes back', async (way) => {
  if (way === 'a message') vi.stubGlobal('SharedArrayBuffer', undefined);
  const model = slowChain();
  const result = await dispatch(model, { algorithm: 'multi', threads: 2 }, (events) => events.length > 2);
  expect(result.code).toBe(Code.UserStop);
  expect(result.objective).toBeLessThan(evaluate(model, model.start).objective);
  expect(result.events.find((event) => event.type === 'iteration')!.point().x).toHaveLength(model.start.length);
});

test('a deadline reaches the threads', async () => {
  const result = await dispatch(slowChain(), { algorithm: 'multi', threads: 2, maxtime_real: 0.01 });
  expect(result.code).toBe(Code.TimeLimitFeasible);
});
