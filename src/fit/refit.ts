import type { Monitor } from '../core/monitor.js';
import { Code, statusOf, type Status } from '../core/status.js';
import { Misfit } from '../nlp/least-squares/misfit.js';
import { Descent } from './descent.js';

/** A fit again, with one parameter held at one value after another. */
export class Refit {
  private readonly descent: Descent;

  constructor(
    { misfit: { field, observed, factors, criterion }, box, restrictions, settings }: Descent,
    private readonly held: number,
    monitor: Monitor,
  ) {
    const misfit = new Misfit(field, observed, factors, monitor);
    misfit.criterion = criterion;
    const own = { names: box.names, lower: box.lower.slice(), upper: box.upper.slice() };
    this.descent = new Descent(misfit, own, restrictions, settings);
  }

  /** The cost is NaN if no point with this value was found. */
  async at(
    value: number,
    from: Float64Array,
  ): Promise<{ x: Float64Array; cost: number; noise: number; status: Status }> {
    const { descent, held } = this;
    descent.box.lower[held] = descent.box.upper[held] = value;
    const start = from.with(held, value);
    let ending = await descent.free(start);
    if (ending.code !== Code.EvaluationError && !descent.meetsConstraints()) ending = await descent.general(start);
    else if (ending.code === Code.FeasibleNoProgress) ending = await descent.polish(ending);
    const status = statusOf(ending.code);
    const isFound = status !== 'error' && descent.meetsConstraints();
    return { x: descent.at.x.slice(), cost: isFound ? descent.at.cost : NaN, noise: descent.at.costNoise, status };
  }
}
