import { conflictIn, type Options, resolveSettings } from '../options/settings.js';
import { CONTROLS, type OptionName } from '../options/table.js';
import type { Callbacks } from './callback-functions.js';

/** Beyond this many variables, factorising a dense quasi-Newton matrix costs more than its better steps save. */
const DENSE_VARIABLES = 200;

/** Picks `gradopt` and `hessopt`, unless the user did, from the derivatives that the callbacks provide. */
export function completeOptions(
  callbacks: Callbacks,
  n: number,
  given: Options,
): { options: Options; notes: string[] } {
  const options = { ...given };
  const notes: string[] = [];
  const isChosen = (name: OptionName): boolean => given[name] !== undefined && given[name] !== CONTROLS[name].default;

  const missing = [];
  if (!callbacks.gradient) missing.push('gradient');
  if (callbacks.constraints && !callbacks.jacobian) missing.push('Jacobian');
  if (missing.length > 0 && !isChosen('gradopt')) {
    // gradopt covers all first derivatives, so it stays exact when some are given.
    if (!callbacks.gradient && !callbacks.jacobian && !callbacks.hessian && !callbacks.hessianProduct) {
      options.gradopt = 'central';
    }
    notes.push(`No ${missing.join(' or ')} was given, so central differences are used.`);
  }

  if (!callbacks.hessian && !isChosen('hessopt')) {
    const products = callbacks.hessianProduct && !conflictIn({ ...resolveSettings(options), hessopt: 'product' });
    options.hessopt = products ? 'product' : n <= DENSE_VARIABLES ? 'bfgs' : 'lbfgs';
    const substitute = products ? 'its products are' : 'a quasi-Newton approximation is';
    notes.push(`No Hessian was given, so ${substitute} used (hessopt=${options.hessopt}).`);
  }
  return { options, notes };
}
