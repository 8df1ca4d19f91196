import type { DynamicsFitOptions, Experiment, ControlInput, Simulation } from '../dynamics/definition.js';
import type { Data, Starts } from '../fit/definition.js';
import type { FitResult } from '../fit/result.js';
import type { ArraysIn, Each, Group } from '../modelling/dynamics-definition.js';

/**
 * Integrates differential equations, stiff or not, from numbers. Gives each state as a function of time.
 *
 * @example const { y } = await simulate({ duration: 2, initial: { y: 1 }, rates: ({ y }) => ({ y: neg(y) }) });
 */
export async function simulate<S extends Group<number>, C extends Group<ControlInput> = Record<never, never>>(
  simulation: Simulation<S, C>,
): Promise<Each<keyof S & string, (time: number) => number, ArraysIn<S>>> {
  return (await import('../dynamics/simulate.js')).simulate(simulation as never) as never;
}

/**
 * Fits the coefficients of differential equations to samples of some states. The data have the column `t`, and one for
 * each state or output that was measured, with null where it was not. `predict` takes `{ t, quantity }`.
 *
 * @example const decay = await fitDynamics({ initial: { y: 'y0' }, rates }, { t, y }, { y0: 1, k: 0.1 });
 */
export async function fitDynamics<S extends Group<number | string>, P extends Starts>(
  experiment: Experiment<S, P>,
  data: Data,
  starts: P,
  options: DynamicsFitOptions<P> = {},
): Promise<FitResult<P, { t: number; quantity: string }>> {
  const { estimate } = await import('../dynamics/estimation.js');
  return (await estimate(experiment as never, data, starts, options as never)) as never;
}
