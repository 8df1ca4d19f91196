// A sensor that sometimes sticks at full scale pulls a plain fit off the truth. A robust loss gives those readings less weight.
import { fit } from 'karush';

const rate = ({ dose }, { top, half }) => (top * dose) / (half + dose);

const readings = Array.from({ length: 40 }, (_, i) => {
  const dose = (i + 1) / 4;
  const isStuck = i % 9 === 2;
  return { dose, y: isStuck ? 15 : rate({ dose }, { top: 10, half: 2 }) + 0.1 * Math.sin(i * i) };
});

for (const loss of ['squares', 'cauchy']) {
  const { parameters, standardErrors } = await fit(rate, readings, { top: 5, half: 1 }, { loss });
  const shown = (name) => `${name} = ${parameters[name].toFixed(2)} ± ${standardErrors[name].toFixed(2)}`;
  console.log(`${loss}: ${shown('top')}, ${shown('half')}`);
}
