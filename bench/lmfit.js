// Three jobs beside lmfit, each in a warm process and from the same starts. Build first.
// node bench/lmfit.js, with lmfit installed for the Python that PYTHON names, or else for python3.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { fit, voigt } from 'karush';

let state = 1;
const random = () => (state = (state * 48271) % 2147483647) / 2147483647;
const normal = () => Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
const list = (count, make) => Array.from({ length: count }, (_, i) => make(i));

const x = list(1000, (i) => i / 50);
const spectrum = (at) => 10 * voigt(at, 8, 0.5, 0.4) + 6 * voigt(at, 10, 0.6, 0.3) + 8 * voigt(at, 12, 0.4, 0.6);
const peakStarts = [7.8, 10.2, 12.1].flatMap((m, k) =>
  Object.entries({ a: 7, m, s: 0.45, g: 0.5 }).map(([name, start]) => [name + (k + 1), start]),
);
const [set, times] = [list(5000, (i) => Math.floor(i / 50)), list(5000, (i) => (i % 50) / 5)];
const t = times.slice(0, 50);
const decay = (k) => t.map((at) => 4 * Math.exp(-k * at) + 1 + 0.05 * normal());

const JOBS = {
  peaks: { repeats: 30, x, y: x.map((at) => spectrum(at) + 0.02 * normal()), starts: Object.fromEntries(peakStarts) },
  sets: {
    repeats: 10,
    set,
    t: times,
    y: set.map((k, i) => (2 + k / 50) * Math.exp(-0.7 * times[i]) + 0.03 * normal()),
    starts: { k: 0.5, a: 1 },
  },
  small: { repeats: 4, t, series: list(1000, () => decay(0.3 + random())), starts: { a: 3, k: 0.5, c: 0.5 } },
};
const PEAKS = `y = ${[1, 2, 3].map((k) => `a${k} * voigt(x, m${k}, s${k}, g${k})`).join(' + ')}`;
const FITS = {
  peaks: ({ x, y, starts }) => [[PEAKS, { x, y }, starts]],
  sets: ({ set, t, y, starts }) => [['y = a[set] * exp(-k * t)', { set, t, y }, starts]],
  small: ({ t, series, starts }) => series.map((y) => ['y = a * exp(-k * t) + c', { t, y }, starts]),
};

const script = fileURLToPath(new URL('lmfit-side.py', import.meta.url));
const peer = JSON.parse(execFileSync(process.env.PYTHON ?? 'python3', [script], { input: JSON.stringify(JOBS) }));
const spread = (named) =>
  Object.values(named).flatMap((each) => (typeof each === 'number' ? each : Object.values(each)));
const rounded = (value) => Number(value.toPrecision(2));
const table = {};
for (const [name, job] of Object.entries(JOBS)) {
  let [seconds, found] = [Infinity];
  for (let repeat = 0; repeat < job.repeats; repeat++) {
    const began = performance.now();
    found = [];
    for (const given of FITS[name](job)) {
      const { parameters, standardErrors } = await fit(...given);
      found.push({ parameters, standardErrors });
    }
    seconds = Math.min(seconds, (performance.now() - began) / 1000);
  }
  const known = peer.answers[name];
  const worst = (field, wanted) =>
    rounded(
      Math.max(
        ...found
          .flatMap((each) => spread(each[field]))
          .map((value, j) => Math.abs(value - wanted[j]) / known.errors[j]),
      ),
    );
  table[name] = {
    ms: rounded(1000 * seconds),
    [`lmfit ${peer.version}, ms`]: rounded(1000 * known.seconds),
    ratio: rounded(seconds / known.seconds),
    'values differ by, in errors': worst('parameters', known.values),
    'errors differ by': worst('standardErrors', known.errors),
  };
}
console.table(table);
