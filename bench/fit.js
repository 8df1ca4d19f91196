// How the time and memory of a fit with five parameters grow with the number of points. Build first.
// node bench/fit.js
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const SIZES = [100_000, 300_000, 1_000_000];
const FORMULA = 'y = a * exp(-k * t) * cos(w * t + p) + c';
const curve = ({ t }, { a, k, w, p, c }) => a * Math.exp(-k * t) * Math.cos(w * t + p) + c;
const CURVES = { formula: FORMULA, function: curve };

/** In a process of its own, so that the peak memory is this fit's. */
async function measure(kind, size) {
  const { fit } = await import('karush');
  const truth = { a: 2, k: 0.3, w: 1.8, p: 0.5, c: 1 };
  const starts = { a: 1, k: 0.1, w: 1.6, p: 0, c: 0 };
  const dataOf = (count) => {
    const t = Float64Array.from({ length: count }, (_, i) => (10 * i) / count);
    return { t, y: t.map((time, i) => curve({ t: time }, truth) + 0.05 * Math.sin(i * i)) };
  };
  await fit(CURVES[kind], dataOf(2000), starts);
  const before = process.resourceUsage().maxRSS;
  const data = dataOf(size);
  const began = performance.now();
  const { status, parameters, counts } = await fit(CURVES[kind], data, starts);
  const seconds = (performance.now() - began) / 1000;
  if (status !== 'optimal' || Math.abs(parameters.k - truth.k) > 0.01)
    throw new Error(`The fit of ${size} points is wrong.`);
  return { seconds, iterations: counts.iterations, bytes: 1024 * (process.resourceUsage().maxRSS - before) };
}

const [kind, size] = process.argv.slice(2);
if (kind) console.log(JSON.stringify(await measure(kind, Number(size))));
else {
  const rows = Object.keys(CURVES).flatMap((curve) =>
    SIZES.map((points) => {
      const output = execFileSync(process.execPath, [fileURLToPath(import.meta.url), curve, points]);
      const { seconds, iterations, bytes } = JSON.parse(output);
      const perPoint = {
        'µs a point': Number(((1e6 * seconds) / points).toFixed(1)),
        'bytes a point': Math.round(bytes / points),
      };
      return { curve, points, iterations, seconds: Number(seconds.toFixed(2)), ...perPoint };
    }),
  );
  console.table(rows);
}
