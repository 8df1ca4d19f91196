import { expect, test } from 'vitest';
import { compile } from '../../src/autodiff/compile.js';
import { createLiveLine } from '../../src/cli/live-line.js';
import { diagnoseOptimum } from '../../src/diagnose/binding.js';
import { resolveSettings } from '../../src/options/settings.js';
import { fromEmbedded, toEmbedded } from '../../src/report/embedding.js';
import { History } from '../../src/report/history.js';
import { renderReport } from '../../src/report/html.js';
import { toCsv } from '../../src/report/csv.js';
import { hs071 } from '../support/models.js';
import { solveModel } from '../support/solve.js';

const MARKUP = '</script><!--<img src=x>';

const iteration = (number) => ({
  type: 'iteration',
  iteration: number,
  objective: 1 / (number + 1),
  feasibilityError: 1e-3,
  optimalityError: 2e-2,
});

test('a report holds the whole answer, and no name becomes markup', async () => {
  const model = { ...hs071().model, names: { variables: [MARKUP, 'b', 'c', 'd'], rows: ['product', '$&'] } };
  const result = await solveModel(model);
  const subject = { problem: compile(model), model };
  const history = new History();
  result.events.forEach((event) => history.record(event));
  const diagnosis = diagnoseOptimum(subject, result);
  const settings = resolveSettings({ maxit: 99 });
  const html = renderReport({ title: MARKUP, subject, result, diagnosis, history, settings, warnings: [MARKUP] });

  expect(html).not.toMatch(/<img|<!--|(src|href)="http/);
  const data = fromEmbedded(/id="data">(.*?)<\/script>/.exec(html)[1]);
  expect(data.variables).toMatchObject({ names: model.names.variables, value: result.x });
  expect(data.variables.states).toEqual(['binding', '', '', '']);
  expect([...data.constraints.upper]).toEqual([Infinity, 40]);
  expect(data.course.iterations.objective).toEqual(result.iterations.map(({ objective }) => objective));
  expect([...data.sparsity.cells]).toEqual(Array(8).fill(1));
  expect(data.controls).toEqual(['maxit=99']);
});

test('embedding keeps every number', () => {
  const data = { some: Float64Array.of(0.1, -Infinity, NaN), none: new Float64Array(), gap: Infinity, nothing: null };
  expect(fromEmbedded(toEmbedded(data))).toEqual(data);
});

test('a CSV cell never starts a formula, and numbers stay numbers', () => {
  const names = ['=1+1', ' @SUM(A1)', '-x', 'a,"b"\nc'];
  const column = (value) => new Float64Array(4).fill(value);
  const table = { names, value: column(-2), lower: column(-Infinity), upper: column(1), price: column(0) };
  expect(toCsv({ ...table, states: ['', '', '', 'binding'] }, [0, 1, 2, 3]).split('\r\n')).toEqual([
    '\ufeffname,value,lower,upper,price,state',
    `"'=1+1",-2,,1,0,`,
    `"' @SUM(A1)",-2,,1,0,`,
    `"'-x",-2,,1,0,`,
    `"a,""b""\nc",-2,,1,0,binding`,
    '',
  ]);
});

test('a long history stays small, and keeps its first and last points', () => {
  const history = new History();
  for (let k = 0; k <= 50_001; k++) history.record(iteration(k));
  const kept = history.course().iterations.iteration;
  expect(kept.length).toBeGreaterThan(1000);
  expect(kept.length).toBeLessThanOrEqual(2001);
  expect([kept[0], kept.at(-1)]).toEqual([0, 50_001]);
  expect(new Set(kept.slice(1, -1).map((value, k) => value - kept[k])).size).toBe(1);
});

test('the live line waits, stays under the log, fits the terminal and leaves no trace', () => {
  let time = 0;
  let screen = '';
  const live = createLiveLine({ columns: 48, write: (text) => (screen += text) }, () => time);
  const visible = () => screen.split('\n').map((line) => line.split('\r\x1b[K').at(-1));

  live.event(iteration(0));
  expect(screen).toBe('');
  time = 2;
  live.event(iteration(3));
  live.event(iteration(4));
  live.write('a log line');
  expect(visible()).toEqual(['a log line', 'iteration 3  objective 0.25  error 2.0e-2  2.0 ']);
  time = 3;
  live.event({ type: 'node', nodes: 9, openNodes: 2, bound: 4, incumbent: 5, relativeGap: 0.2 });
  expect(visible()[1]).toBe('9 nodes (2 open)  objective 5  gap 20%  3.0 s');
  live.end();
  expect(visible()).toEqual(['a log line', '']);
});
