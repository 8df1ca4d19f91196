import { modelError } from '../../core/checks.js';
import type { ScalingFactors } from '../../core/problem.js';
import { rowName, variableName, type AlgebraicModel } from '../../graph/algebraic-model.js';
import { isOrderedSet, type OrderedSet } from '../../graph/disjunctions.js';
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
  // AMPL restates a piecewise-linear term with binary variables, and marks it so for solvers that would rather have a set.
  if (count > 0 && name === 'sos' && header.integerRuns.every(([from, to]) => from === to)) {
    scanner.fail('no integer variable enforces the sets of the suffix "sos". State them with "sosno" and "ref"');
  }
  scanner.endRecord();
  const index = new Int32Array(count);
  const value = new Float64Array(count);
  for (let k = 0; k < count; k++) {
    index[k] = scanner.index(size, target);
    value[k] = kind >= REAL_SUFFIX ? scanner.real() : scanner.integer();
    if (name === SCALING_FACTOR && !Number.isFinite(value[k])) {
      scanner.fail(`the ${name} of ${target} ${index[k]} must be finite, not ${value[k]}`);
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

/** Variables with one `sosno` are a set, SOS1 if it is positive and SOS2 if negative. `ref` orders them. */
export function orderedSetsOf(suffixes: readonly Suffix[], fail: (cause: string) => never): OrderedSet[] {
  const valuesOf = (wanted: string): Map<number, number> =>
    new Map(
      suffixes
        .filter(({ name, target }) => name === wanted && target === 'variable')
        .flatMap(({ index, value }) => Array.from(index, (j, k) => [j, value[k]] as const)),
    );
  const members = new Map<number, number[]>();
  for (const [j, number] of valuesOf('sosno')) if (number && !members.get(number)?.push(j)) members.set(number, [j]);
  const weights = valuesOf('ref');
  const weightOf = (j: number): number => weights.get(j) ?? 0;
  return Array.from(members, ([number, variables]) => {
    variables.sort((a, b) => weightOf(a) - weightOf(b));
    const isUnclear = variables.some((j, k) => k > 0 && !(weightOf(j) > weightOf(variables[k - 1])));
    if (number < 0 && variables.length > 2 && isUnclear) {
      fail(`the SOS2 set with sosno ${number} repeats a value of the suffix "ref", so its order is unclear`);
    }
    return { kind: number > 0 ? 'sos1' : 'sos2', name: `sosno ${number}`, variables };
  });
}

/** The way back. The format holds no other disjunction, and no variable in two sets. */
export function setSuffixesOf({
  disjunctions = [],
  names,
  lower,
}: AlgebraicModel): Record<'sosno' | 'ref', Int32Array> {
  const [sosno, ref] = [new Int32Array(lower.length), new Int32Array(lower.length)];
  const refuse = (what: string): never => {
    throw modelError(`An .nl file cannot hold ${what}. Restate it with binary variables and finite bounds.`);
  };
  disjunctions.forEach((each, k) => {
    if (each.kind === 'indicator') return refuse(`the indicator constraint ${rowName(names, each.row)}`);
    if (!isOrderedSet(each)) return refuse(`the semi-continuous variable ${variableName(names, each.variable)}`);
    each.variables.forEach((j, place) => {
      if (sosno[j] !== 0) refuse(`the SOS set ${each.name}, as ${variableName(names, j)} is in another set too`);
      sosno[j] = each.kind === 'sos1' ? k + 1 : -(k + 1);
      ref[j] = place + 1;
    });
  });
  return { sosno, ref };
}

/** The user's own scaling, if the file has any, without its signs. `objective` is the index of the one in use. */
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
        if (value[k] !== 0) (factors ??= new Float64Array(size))[index[k]] = Math.abs(value[k]);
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

/** Under `nlp_scaling_method=user-scaling`, Ipopt then reverses the objective's sense. */
export function scalesObjectiveNegatively(suffixes: readonly Suffix[], objective: number): boolean {
  return suffixes.some(
    ({ name, target, index, value }) =>
      name === SCALING_FACTOR && target === 'objective' && value[index.indexOf(objective)] < 0,
  );
}
