import { expect, test } from 'vitest';
import { dispatch, slowChain } from '../support/jobs.js';

test('a large model that needs the LP solver leaves this thread free to see a stop', async () => {
  const model = slowChain(3001);
  expect((await dispatch(model, { algorithm: 'active', maxit: 1 })).evaluationsHere).toBe(0);
  expect((await dispatch(model, { algorithm: 'direct', maxit: 1 })).evaluationsHere).toBeGreaterThan(0);
});
