import type { ScalingFactors } from '../../core/problem.js';
import type { AlgebraicModel } from '../../graph/algebraic-model.js';
import type { Header } from './header.js';
import type { Scanner } from './scanner.js';

const TARGETS = ['variable', 'constraint', 'objective', 'problem'] as const;
/** Added to a suffix's kind when its values are not whole. */
export const REAL_SUFFIX = 4;
export const SCALING_FACTOR = 'scaling_factor';

/** Values that a modelling system attaches to some of a model's items. The other items have 0. */
export interface Suffix {
  readonly name: string;
  readonly target: (typeof TARGETS)[number];
  readonly index: Int32Array;
  readonly value: Float64Array;
}

/** The S segment, after its key. */
export function readSuffix(scanner: Scanner, header: Header): Suffix {
  const kind = scanner.integer();
  if (kind < 0 || kind >= 2 * REAL_SUFFIX) scanner.fail(`suffix kind ${kind} is unknown`);
  const target = TARGETS[kind % REAL_SUFFIX];
  const size = [header.n, header.m, header.objectives, 1][kind % REAL_SUFFIX];
  const count = scanner.count(size, 'suffix values');
  const name = scanner.name();
  if (count > 0 && (name === 'sosno' || name === 'sos')) {
    scanner.fail(`SOS1 and SOS2 sets (the suffix "${name}") are not supported; restate them with binary variables`);
  }
  scanner.endRecord();
  const index = new Int32Array(count);
  const value = new Float64Array(count);
  for (let k = 0; k < count; k++) {
    index[k] = scanner.index(size, target);
    value[k] = kind >= REAL_SUFFIX ? scanner.real() : scanner.integer();
    if (name === SCALING_FACTOR && !(value[k] >= 0 && value[k] < Infinity)) {
      scanner.fail(`the ${name} of ${target} ${index[k]} must be positive and finite, not ${value[k]}`);
    }
    scanner.endRecord();
  }
  return { name, target, index, value };
}

/** Branching priorities and starting bound multipliers. Ipopt's two suffixes are signed as reduced costs are. */
export function suffixHints(
  suffixes: readonly Suffix[],
  n: number,
): Pick<AlgebraicModel, 'priority' | 'reducedCostStart'> {
  let priority: Int32Array | undefined;
  let reducedCostStart: Float64Array | undefined;
  for (const { name, target, index, value } of suffixes) {
    if (target !== 'variable' || index.length === 0) continue;
    let sum: Int32Array | Float64Array;
    if (name === 'priority') sum = priority ??= new Int32Array(n);
    else if (name === 'ipopt_zL_in' || name === 'ipopt_zU_in') sum = reducedCostStart ??= new Float64Array(n);
    else continue;
    for (let k = 0; k < index.length; k++) if (Number.isFinite(value[k])) sum[index[k]] += value[k];
  }
  return { priority, reducedCostStart };
}

/** The user's own scaling, if the file has any. `objective` is the index of the one in use. */
export function scalingFactorsOf(
  suffixes: readonly Suffix[],
  { n, m, objectives }: Header,
  objective: number,
): ScalingFactors | undefined {
  const dense = (wanted: Suffix['target'], size: number): Float64Array | undefined => {
    let factors: Float64Array | undefined;
    for (const { name, target, index, value } of suffixes) {
      if (name !== SCALING_FACTOR || target !== wanted) continue;
      for (let k = 0; k < index.length; k++)
        if (value[k] > 0) (factors ??= new Float64Array(size))[index[k]] = value[k];
    }
    return factors;
  };
  const factors = {
    variables: dense('variable', n),
    rows: dense('constraint', m),
    objective: dense('objective', objectives)?.[objective] || undefined,
  };
  return Object.values(factors).some(Boolean) ? factors : undefined;
}
