import { normInf } from '../core/vector.js';
import type { Examined, Finding } from './diagnosis.js';
import { largest } from './select.js';
import type { Derivatives } from './derivatives.js';
import { brief, finding } from './wording.js';

const LISTED = 5;
/** Derivatives this many powers of ten away from 1 cost the default tolerances most of their digits. */
const DECADES = 5;

/** The rows and columns whose largest derivative is very large or very small. */
export function badlyScaled(subject: Examined, { gradient, jacobian }: Derivatives): Finding[] {
  const { n, m, lower, upper, jacobianPattern } = subject.problem;
  const { start, column } = jacobianPattern;
  const rowSize = new Float64Array(m);
  const columnSize = new Float64Array(n);
  for (let i = 0; i < m; i++) {
    const row = (rowSize[i] = normInf(jacobian.subarray(start[i], start[i + 1])));
    // Measured after scaling each row, so that one badly scaled row does not flag all its variables.
    for (let k = start[i]; k < start[i + 1] && row > 0; k++) {
      columnSize[column[k]] = Math.max(columnSize[column[k]], Math.abs(jacobian[k]) / row);
    }
  }
  const objectiveSize = normInf(gradient);

  const rows = largest(m, LISTED, (i) => excess(rowSize[i])).map((index) => {
    const size = brief(rowSize[index], 2);
    const rest = `is badly scaled: its largest derivative is ${size}, so divide it by about ${decade(rowSize[index])}`;
    return finding(subject, 'scaling', { about: 'constraint', index }, rest);
  });
  const columns = largest(n, LISTED, (j) => (lower[j] < upper[j] ? excess(columnSize[j]) : 0)).map((index) => {
    const share = brief(columnSize[index], 2);
    const rest = `is badly scaled: its derivatives are at most ${share} of its neighbours', so give it a larger unit`;
    return finding(subject, 'scaling', { about: 'variable', index }, rest);
  });
  if (objectiveSize < 1 || excess(objectiveSize) < 1) return [...rows, ...columns];
  const rest = `is badly scaled: its largest derivative is ${brief(objectiveSize, 2)}`;
  return [finding(subject, 'scaling', { about: 'objective', index: 0 }, rest), ...rows, ...columns];
}

function excess(size: number): number {
  return size > 0 && size < Infinity ? Math.abs(Math.log10(size)) - DECADES : 0;
}

function decade(size: number): string {
  return `1e${Math.round(Math.log10(size))}`;
}
