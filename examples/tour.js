// The shortest tour of 80 cities. Every set of cities must be left and entered; only those that a candidate needs are stated.
import { cross, keyed, le, Model, sum } from 'karush';

let seed = Number(process.argv[2] ?? 1);
const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
const cities = Array.from({ length: 80 }, (_, id) => ({ id, x: 1000 * random(), y: 1000 * random() }));
const roads = cross(cities, cities).filter(([a, b]) => a.id < b.id);
const length = keyed(roads, ([a, b]) => Math.round(Math.hypot(a.x - b.x, a.y - b.y)));

const model = new Model();
const used = model.addVariables('used', roads, { type: 'binary' });
const all = used.values();
const among = (keeps) => sum(all.filter((_, k) => keeps(...roads[k])));
model.minimize`dot(${length}, ${used})`;
for (const city of cities) model.subjectTo`visit[${city}]: ${among((a, b) => a === city || b === city)} = 2`;

/** The sets of cities that a candidate's roads join. */
function loopsOf(candidate) {
  const loopOf = new Map(cities.map((city) => [city, new Set([city])]));
  for (const [[a, b], isUsed] of candidate.value(used)) {
    if (!isUsed || loopOf.get(a) === loopOf.get(b)) continue;
    for (const city of loopOf.get(b)) loopOf.set(city, loopOf.get(a).add(city));
  }
  return [...new Set(loopOf.values())];
}

const result = await model.solve({
  outlev: 'none',
  lazyConstraints: (candidate) =>
    loopsOf(candidate)
      .filter((loop) => loop.size <= cities.length / 2)
      .map((loop) =>
        le(
          among((a, b) => loop.has(a) && loop.has(b)),
          loop.size - 1,
        ),
      ),
});
console.log(`${result.status}: ${loopsOf(result).length} loop of length ${result.objective}`);
