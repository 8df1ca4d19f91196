// Ipopt's `output_file`, in the lines and columns by which scripts read it, such as Pyomo's parmest.
import { closeSync, openSync } from 'node:fs';
import type { IterationEvent, SolverEvent } from '../core/events.js';
import { fileError } from '../core/file-error.js';
import type { Result } from '../core/result.js';
import { VERSION } from '../core/version.js';
import { iterationCountLine } from '../report/log-ampl.js';
import { exponent } from '../report/log-table.js';
import { writeFully } from './output.js';

type Iterate = Pick<IterationEvent, 'iteration' | 'objective' | 'feasibilityError' | 'optimalityError'> &
  Partial<IterationEvent>;

const logarithm = (value: number | undefined): string => (value ? Math.log10(value).toFixed(1) : '');

/** Karush does not report its step lengths and trials, so those columns hold Ipopt's "-". */
const COLUMNS: readonly (readonly [heading: string, width: number, cell?: (iterate: Iterate) => string])[] = [
  ['iter', 4, ({ iteration }) => String(iteration)],
  ['objective', 14, ({ objective }) => exponent(objective, 7)],
  ['inf_pr', 8, ({ feasibilityError }) => exponent(feasibilityError, 2)],
  ['inf_du', 8, ({ optimalityError }) => exponent(optimalityError, 2)],
  ['lg(mu)', 6, ({ barrierParameter }) => logarithm(barrierParameter)],
  ['||d||', 8, ({ stepNorm }) => exponent(stepNorm, 2)],
  ['lg(rg)', 6, ({ hessianShift }) => logarithm(hessianShift)],
  ['alpha_du', 8],
  ['alpha_pr', 8],
  ['ls', 2],
];

/** Written as the solve goes on, so that it can be watched. */
export class IpoptLog {
  private readonly descriptor: number;
  private hasRows = false;

  constructor(
    private readonly path: string,
    appends: boolean,
  ) {
    this.descriptor = this.attempt(() => openSync(path, appends ? 'a' : 'w'));
    const headings = COLUMNS.map(([heading, width]) => heading.padStart(width));
    this.write(`This is Karush ${VERSION}, in the place of Ipopt.`, '', headings.join(' '));
  }

  event(event: SolverEvent): void {
    if (event.type === 'iteration') this.row(event);
  }

  close(result: Result): void {
    // Readers look for the last iterate two lines above the count, even if presolve or a tree found it.
    if (!this.hasRows) this.row({ ...result, iteration: result.counts.iterations });
    const { user, system } = process.cpuUsage();
    const evaluating = result.times.evaluate;
    const solving = Math.max(0, (user + system) / 1e6 - evaluating);
    this.write(
      '',
      iterationCountLine(result),
      '',
      `Objective...............: ${exponent(result.objective, 16)}`,
      `Dual infeasibility......: ${exponent(result.optimalityError, 16)}`,
      `Constraint violation....: ${exponent(result.feasibilityError, 16)}`,
      '',
      `Number of objective function evaluations             = ${result.counts.functionEvaluations}`,
      `Number of objective gradient evaluations             = ${result.counts.gradientEvaluations}`,
      `Number of Lagrangian Hessian evaluations             = ${result.counts.hessianEvaluations}`,
      `Total CPU secs in IPOPT (w/o function evaluations)   = ${solving.toFixed(3)}`,
      `Total CPU secs in NLP function evaluations           = ${evaluating.toFixed(3)}`,
      '',
      `EXIT: ${exitWords(result)}`,
    );
    closeSync(this.descriptor);
  }

  private row(iterate: Iterate): void {
    this.hasRows = true;
    this.write(COLUMNS.map(([, width, cell]) => (cell?.(iterate) || '-').padStart(width)).join(' '));
  }

  private write(...lines: string[]): void {
    this.attempt(() => writeFully(this.descriptor, `${lines.join('\n')}\n`));
  }

  private attempt<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      throw fileError('write', this.path, error);
    }
  }
}

function exitWords({ status, message }: Result): string {
  return status === 'optimal' ? 'Optimal Solution Found.' : message;
}
