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

test('the tour is as short as that of a loop around HiGHS', async () => {
  const [lengths, tour] = outcomeOf('tour', '[length.values(), result.value(all)]');
  const highs = await loadHighs();
  const roads = range(80).flatMap((a) => range(80).flatMap((b) => (a < b ? [[a, b]] : [])));
  const loopsOf = (isUsed) => {
    let loops = range(80).map((city) => [city]);
    for (const road of roads.filter((_, k) => isUsed(k))) {
      const joins = (loop) => road.some((city) => loop.includes(city));
      loops = [loops.filter(joins).flat(), ...loops.filter((loop) => !joins(loop))];
    }
    return loops;
  };
  const among = (keeps) => roads.flatMap((road, k) => (keeps(road) ? `+ x${k}` : [])).join('\n');
  const rows = range(80).map((city) => `${among((road) => road.includes(city))} = 2`);
  const [cost, names] = [lengths.map((each, k) => `+ ${each} x${k}`), roads.map((_, k) => `x${k}`)].map((list) =>
    list.join('\n'),
  );
  for (;;) {
    const { Columns, ObjectiveValue } = highs.solve(
      `Minimize\n${cost}\nSubject To\n${rows.join('\n')}\nBinary\n${names}\nEnd`,
      { mip_rel_gap: 0 },
    );
    const loops = loopsOf((k) => Columns[`x${k}`].Primal > 0.5);
    if (loops.length === 1) {
      expect(inner(lengths, tour)).toBeCloseTo(ObjectiveValue, 6);
      break;
    }
    for (const loop of loops.filter(({ length }) => length <= 40))
      rows.push(`${among((road) => road.every((city) => loop.includes(city)))} <= ${loop.length - 1}`);
  }
  expect([total(tour), loopsOf((k) => tour[k] === 1).length]).toEqual([80, 1]);
});

test('each edit of the layout gives the optimum of a QP that is written out for HiGHS', async () => {
  const [preferred, widths] = outcomeOf('layout', '[preferred, results.map((result) => result.value(width))]');
  const highs = await loadHighs();
  const tiles = combinations([range(10), range(10)]);
  const first = (i, count, sign = '+') =>
    range(count)
      .map((j) => `${sign} w${i}_${j}`)
      .join(' ');
  const linear = tiles.map(([i, j]) => `- ${preferred[i][j]} w${i}_${j} - 60 h${i}_${j}`).join('\n');
  const squares = tiles.map(([i, j]) => `+ w${i}_${j}^2 + h${i}_${j}^2`).join('\n');
  const always = tiles.map(([i, j]) => `h${i}_${j} - 0.6 w${i}_${j} >= 0\nw${i}_${j} >= 40\nh${i}_${j} >= 30`);
  const [aligned, pinned] = [range(9).map((i) => `${first(i + 1, 3)} ${first(0, 3, '-')} = 0`), 'w0_1 = 200'];
  const stages = [[1100], [1100, aligned], [1100, aligned, pinned], [900, aligned, pinned], [900]];
  stages.forEach(([page, ...edits], k) => {
    const rows = [always, range(10).map((i) => `${first(i, 10)} = ${page - 80}`), ...edits].flat().join('\n');
    const { Columns } = highs.solve(`Minimize\n${linear} + [ ${squares} ] / 2\nSubject To\n${rows}\nEnd`);
    expect(widths[k].flat()).toEqual(tiles.map(([i, j]) => expect.closeTo(Columns[`w${i}_${j}`].Primal, 2)));
  });
});
