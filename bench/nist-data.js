// Reads NIST's Statistical Reference Datasets for nonlinear regression, with the formula that each file states.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const numbersIn = (text) => text.trim().split(/\s+/).map(Number);

/** The files write formulas in Fortran, with square brackets and an error term. */
function formulaIn(text) {
  const [, left, right] = /^\s*(y|log\[y\])\s+=([^]*?)\+\s+e\s*$/m.exec(text.slice(text.indexOf('Model:')));
  const plain = (side) =>
    side.replaceAll('[', '(').replaceAll(']', ')').replaceAll('arctan', 'atan').replace(/\s+/g, ' ').trim();
  return { left: plain(left), right: plain(right) };
}

export function readNist(folder) {
  return readdirSync(folder)
    .filter((file) => file.endsWith('.dat'))
    .map((file) => {
      const text = readFileSync(join(folder, file), 'utf8').replaceAll('\r', '');
      const table = Array.from(text.matchAll(/^\s*(b\d+)\s*=(.*)$/gm), ([, name, rest]) => [name, numbersIn(rest)]);
      const field = (k) => Object.fromEntries(table.map(([name, numbers]) => [name, numbers[k]]));
      const [header, ...lines] = text
        .slice(text.lastIndexOf('Data:') + 5)
        .trim()
        .split('\n');
      const rows = lines.map(numbersIn);
      const { left, right } = formulaIn(text);
      const data = Object.fromEntries(
        header
          .trim()
          .split(/\s+/)
          .map((name, k) => [name, rows.map((row) => row[k])]),
      );
      if (left !== 'y') data.y = data.y.map(Math.log);
      return {
        name: file.slice(0, -4),
        right,
        data,
        starts: [field(0), field(1)],
        certified: field(2),
        errors: field(3),
      };
    });
}

/** The formula as a JavaScript function of a row and the parameters. */
export function asFunction({ right, data, certified }, factor = 1) {
  // JavaScript refuses a minus before a power.
  const body = right
    .replace(/\(\s*-/g, '(0-')
    .replace(/\b(exp|sin|cos|atan)\b/g, 'Math.$1')
    .replaceAll('pi', 'Math.PI');
  return new Function(`{ ${Object.keys(data)} }`, `{ ${Object.keys(certified)} }`, `return ${factor} * (${body});`);
}

/** The least number of digits in which the values agree with the certified ones. */
export function digitsOf(values, certified) {
  const each = Object.entries(certified).map(([name, value]) => -Math.log10(Math.abs(values[name] / value - 1)));
  return Math.max(0, Math.min(11, ...each)) || 0;
}
