import { expect, test } from 'vitest';
import { createMonitor } from '../../src/core/monitor.js';
import { pack, unpack } from '../../src/threads/bundle.js';

test('events cross between threads in order, each with the counts of its moment', () => {
  const node = { type: 'node', openNodes: 3, bound: -Infinity, incumbent: undefined, relativeGap: Infinity };
  const events = [
    { ...node, nodes: 1 },
    { ...node, nodes: 2, bound: 0.5 },
    { ...node, nodes: 2, incumbent: 0, foundBy: 'dive' },
    { type: 'note', text: 'Restart.' },
    { ...node, nodes: 3, incumbent: 0, relativeGap: 0.25 },
  ];
  const { counts } = createMonitor();
  const [bundle, sent, heard] = [[], [], []];
  for (const event of events) {
    counts.iterations += 7;
    counts.subproblems++;
    pack(bundle, event, counts);
    sent.push([event, { ...counts }]);
  }
  unpack(structuredClone(bundle), (event, then) => heard.push([event, { ...then }]));
  expect(heard).toEqual(sent);
});
