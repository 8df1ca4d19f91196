// One tree on several threads.
import { expect, test } from 'vitest';
import { packMessage, unpackMessage } from '../../src/mip/tree/message.js';
import { createMailboxes, crewOf, dismiss } from '../../src/threads/mailbox.js';
import { expectOptimum, range, search, wholeNumbers } from '../mip/support.js';
import { dispatch } from '../support/jobs.js';
import { dot, modelOf } from '../support/models.js';

const BARE = { mip_method: 'BB', mip_knapsack: 'none', mip_heuristic: 'none', mip_rounding: 'none' } as const;

/** Profits follow weights closely, which makes a large tree. The optimum is by dynamic programming. */
function correlatedKnapsack() {
  const draw = wholeNumbers(2);
  const weights = range(36).map(() => draw(200, 999));
  const profits = weights.map((weight) => weight + 100 + draw(0, 70) / 25);
  const model = modelOf((m) => {
    const x = m.addVariables('x', weights.length, { type: 'binary' });
    m.maximize(dot(profits, x));
    m.subjectTo`${dot(weights, x)} <= 9000`;
  });
  const best = new Float64Array(9001);
  weights.forEach((weight, j) => {
    for (let room = 9000; room >= weight; room--) best[room] = Math.max(best[room], best[room - weight] + profits[j]);
  });
  return { model, objective: best[9000] };
}
const { model, objective } = correlatedKnapsack();

async function shared(options) {
  const result = await dispatch(model, { ...BARE, ...options });
  expect(result.events.some(({ text }) => /threads share the tree/.test(text))).toBe(true);
  return { ...result, nodeEvents: result.events.filter(({ type }) => type === 'node') };
}

test.each([{ threads: 2 }, { threads: 3, mip_selectrule: 'depth_first' }])(
  'a search with %o is right, and the same each time',
  async (options) => {
    const [first, second] = [await shared(options), await shared(options)];
    expectOptimum(model, first, objective);
    // The log has a line for each node of the first thread alone.
    expect(first.nodeEvents.length).toBeLessThan(0.8 * first.counts.nodes);
    expect([second.x, second.counts, second.search]).toEqual([first.x, first.counts, first.search]);
  },
);

test('the threads keep to one node limit, and their bound covers the nodes of all', async () => {
  const { code, counts, search: proof } = await shared({ threads: 2, mip_maxnodes: 1500 });
  expect(code).toBe(-406);
  expect(counts.nodes).toBeLessThanOrEqual(1500);
  expect(proof.bound).toBeGreaterThan(objective);
});

test('a stop ends the threads with a solution and a bound', async () => {
  const weights = range(60).map((k) => Math.sqrt(k + 2));
  const endless = modelOf((m) => {
    const load = dot(weights, m.addVariables('x', 60, { type: 'binary' }));
    m.maximize(load);
    m.subjectTo`${load} <= 100.5`;
  });
  const options = { ...BARE, threads: 2, mip_integral_gap_rel: 0, mip_integral_gap_abs: 0 };
  const result = await dispatch(endless, options, (events) => events.at(-1)?.nodes > 1500);
  expect([result.code, result.feasible]).toEqual([-504, true]);
  expect(result.search.bound).toBeCloseTo(100.5, 6);
});

test('the first thread goes on alone if another never comes', async () => {
  const mailboxes = createMailboxes(2, 36);
  dismiss(mailboxes, 1);
  expectOptimum(model, await search(model, BARE, { monitor: { crew: crewOf(mailboxes, 0) } }), objective);
});

test('a thread that runs short is sent half of a large stock of nodes', async () => {
  const crew = crewOf(createMailboxes(2, 36), 0);
  const other = { isLast: false, ending: undefined, bound: Infinity, openBound: -Infinity, receiver: 0 };
  const rest = { work: range(9).fill(0), solution: [], observations: [], donated: [] };
  let own;
  const post = (_, message) => (own = unpackMessage(message));
  // It claims to have enough until the first thread has many.
  const read = () =>
    own.donated.length > 0 ? 'gone' : packMessage({ ...other, ...rest, openNodes: own.openNodes > 800 ? 250 : 800 });
  await search(
    model,
    { ...BARE, mip_selectrule: 'best_bound', mip_maxnodes: 4000 },
    { monitor: { crew: { ...crew, post, read } } },
  );
  expect(own.donated.length).toBeGreaterThan(250);
});

test('nodes that are lost with a thread stay in the gap', async () => {
  const crew = crewOf(createMailboxes(2, 36), 0);
  const idle = { isLast: false, ending: undefined, bound: Infinity, openNodes: 0, openBound: Infinity, receiver: 0 };
  const hello = packMessage({ ...idle, work: range(9).fill(0), solution: [], observations: [], donated: [] });
  const read = (_, round) => (round === 0 ? hello : 'gone');
  const { code, notes, search: proof } = await search(model, BARE, { monitor: { crew: { ...crew, read } } });
  expect([code, notes]).toEqual([-403, expect.stringMatching(/A thread has failed/)]);
  expect(proof.bound).toBeGreaterThan(objective);
});
