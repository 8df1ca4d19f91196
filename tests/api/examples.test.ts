import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

// These run on the built package, which the examples import by its name.

const run = (source: string, cwd = '.') =>
  execFileSync(process.execPath, ['--input-type=module'], { input: source, cwd, encoding: 'utf8', stdio: 'pipe' });
const blocksOf = (page: string) =>
  Array.from(readFileSync(page, 'utf8').matchAll(/^```js\n([^]*?)^```/gm), (match) => match[1]);

const EXPECTED = {
  'first-model.js': /optimal \[ 0\.7864\d*, 0\.617[67]\d* \]\n-0\.121[45]/,
  'curve-fit.js': /^k +0\.3\d+ +0\.0\d+ [^]*Reduced chi-square[^]*At t = 2 the curve is 3\.\d\d, and with 95%/m,
  'robust-fit.js': /squares: top = (?!10\.0).*\ncauchy: top = (10\.0|9\.9)\d ± 0\.0\d, half = (2\.0|1\.9)\d ± 0\.0\d/,
  'noisy-simulation.js': /stiffness 1\.0, damping 1\.4, cost 1\.4\d\nThe values are rounded or noisy/,
  'portfolio.js': /4\.0%: optimal, risk 4\.3%\s+bonds 70\.0%[^]*8\.0%: optimal, risk 14\.3%\s+bonds 0\.0%/,
  'logistic-regression.js':
    /penalty 100: optimal, w = 0\.38 [^]*penalty 1: optimal, w = 3\.11 -1\.46 -0\.08 1\.06, 168 of 200/,
  'facility-location.js': /optimal: cost 3702, open \{"Leeds":1,"York":1,"Hull":0\}\nLeeds sends 25 to Otley/,
  'cart-pole.js': /^0 s: height -1\.00[^]*\n2 s: height 1\.00[^]*\n5 s: height 1\.00/,
  'pump-design.js': /optimal: a bore of 190 mm at 35 l\/s costs 24609 a year/,
  'pooling.js': /profit 100\nGlobally optimal solution found\. Profit 400, and no plan makes over 400\n.* 1\.0%/,
  'control.js': /step 0: distance 1\.41, force -1\.00[^]*step 80: distance 0\.00/,
  'black-box.js': /central differences[^]*quasi-Newton[^]*optimal: throw at 27\.\d m\/s and 4\d degrees/,
  'cost-and-emissions.js': /^Point 1 \(optimal\): cost \d+[^]*Point 6 .*\nFor 5% more than the least cost: \d+ tonnes/,
  'tour.js': /^optimal: 1 loop of length 6484$/m,
  'layout.js': /^as it comes +57 107 [^]*a tile is pinned +40 200 71 /,
  'roster.js': /than the 5 listed\.\n303 Ada M\.W\.FS\. {2}Ben/,
  'unit-commitment.js': /optimal: cost 34750, no plan is below 34750\ncoal: 150 250 250 216/,
};

test('every example is listed here', () => {
  const programs = readdirSync('examples').filter((file) => file.endsWith('.js'));
  expect(programs.sort()).toEqual([...Object.keys(EXPECTED), 'control-model.js'].sort());
});

test.each(Object.entries(EXPECTED))('examples/%s', (file, expected) => {
  expect(run(readFileSync(`examples/${file}`, 'utf8'), 'examples')).toMatch(expected);
});

test("the README's example runs as printed", () => {
  const [example] = blocksOf('README.md');
  expect(run(example)).toMatch(EXPECTED['first-model.js']);
});

test.each(
  [
    'modelling',
    'arrays-and-keys',
    'dynamics',
    'library',
    'fitting',
    'integer-models',
    'decisions',
    'tutorial',
    'recipes',
  ].map((name) => `docs/${name}.md`),
)('the code of %s prints what its comments say', (page) => {
  const program = blocksOf(page).join('\n');
  const promised = Array.from(program.matchAll(/^console\.log\(.*; \/\/ (.*)$/gm), (match) => match[1]);
  expect(promised.length).toBeGreaterThan(1);
  expect(run(program).trimEnd().split('\n')).toEqual(promised);
});
