// The examples of docs/decisions.md, each held against another way to its answer. They run on the built package.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import loadHighs from 'highs';
import { expect, test } from 'vitest';
import { combinations, inner, range } from '../mip/support.js';

/** Runs an example, and then gives the value of an expression in its scope. */
function outcomeOf(example, expression) {
  const input = `${readFileSync(`examples/${example}.js`, 'utf8')}\nconsole.log(JSON.stringify(${expression}));`;
  const printed = execFileSync(process.execPath, ['--input-type=module'], { input, cwd: 'examples', encoding: 'utf8' });
  return JSON.parse(printed.trimEnd().split('\n').at(-1));
}

const total = (values) => values.reduce((a, b) => a + b, 0);

test('the five plans of the roster are the best five that enumeration finds', () => {
  const [dislike, plans] = outcomeOf('roster', '[dislike, result.solutions.map((plan) => plan.value(works))]');
  const crews = (size) => combinations(range(4).map(() => [0, 1])).filter((crew) => total(crew) === size);
  const isAllowed = (week) =>
    total(week) <= (week[5] && week[6] ? 3 : 4) && week.every((on, d) => !(on && week[d + 1] && week[d + 2]));
  const costOf = (weeks) => inner(weeks.flat(), dislike.flat());
  const all = combinations(
    [2, 2, 2, 2, 3, 2, 2].map((size) => crews(size).filter(([ada, ben, , dev]) => !dev || ada || ben)),
  )
    .map((days) => range(4).map((i) => days.map((crew) => crew[i])))
    .filter((weeks) => weeks.every(isAllowed) && !(weeks[2][1] && weeks[2][3]))
    .sort((a, b) => costOf(a) - costOf(b));
  expect(plans).toEqual(all.slice(0, 5));
});

test('each point of the week is the optimum of an LP that is written out for HiGHS', async () => {
  const shown = '[demand, sun, curve.map((point) => point.value([cost, tonnes])), plan.value([cost, tonnes])]';
  const [demand, sun, curve, plan] = outcomeOf('cost-and-emissions', shown);
  const highs = await loadHighs();
  const everyHour = (text) => range(168).map(text).join('\n');
  // The gas comes from three turbines.
  const cost = everyHour((h) => `+ 32 c${h} + 55 g${h} + 70 gg${h} + 95 ggg${h} + 2 out${h}`);
  const tonnes = everyHour((h) => `+ 0.95 c${h} + 0.38 g${h} + 0.38 gg${h} + 0.38 ggg${h}`);
  const rows = everyHour((h) =>
    [
      `s${h} - s${(h + 167) % 168} - 0.9 up${h} + out${h} = 0`,
      `c${h} + g${h} + gg${h} + ggg${h} + pv${h} + out${h} - up${h} = ${demand[h]}`,
      ...(h > 0 ? [`c${h} - c${h - 1} <= 8`, `c${h} - c${h - 1} >= -8`] : []),
    ].join('\n'),
  );
  const bounds = everyHour((h) =>
    Object.entries({ c: 60, g: 30, gg: 20, ggg: 20, pv: sun[h], up: 20, out: 20, s: 80 })
      .map(([name, most]) => `${name}${h} <= ${most}`)
      .join('\n'),
  );
  const least = (goal, other, most) =>
    highs.solve(`Minimize\n${goal}\nSubject To\n${rows}\n${other} <= ${most}\nBounds\n${bounds}\nEnd`).ObjectiveValue;

  const [cheapest, cleanest] = [least(cost, tonnes, 1e9), least(tonnes, cost, 1e9)];
  const step = (cleanest - least(tonnes, cost, cheapest + 1e-6)) / 5;
  expect(curve).toHaveLength(6);
  curve.forEach(([paid, emitted], k) => {
    expect(emitted).toBeCloseTo(cleanest - (5 - k) * step, 3);
    expect(paid).toBeCloseTo(least(cost, tonnes, emitted + 1e-7), 2);
  });
  expect(plan[0]).toBeCloseTo(1.05 * cheapest, 3);
  expect(plan[1]).toBeCloseTo(least(tonnes, cost, 1.05 * cheapest), 3);
});
