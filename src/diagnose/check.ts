import { Degree, type Problem } from '../core/problem.js';
import { clamp } from '../core/vector.js';
import { rowName, type AlgebraicModel } from '../graph/algebraic-model.js';
import { analyseConvexity, Curvature, isConvexModel } from '../analysis/convexity.js';
import { disjunctiveVariables } from '../graph/disjunctions.js';
import { objectiveColumns } from '../graph/variables-under.js';
import { withOrderedSetsOnly } from '../reformulate/ordered-sets.js';
import { dependentAmong } from './dependence.js';
import type { Examined, Finding } from './diagnosis.js';
import { nonsmoothParts, undefinedAt } from './operations.js';
import { badlyScaled } from './scaling.js';
import { largest, indicesWhere } from './select.js';
import { derivativesAt } from './derivatives.js';
import { emptyRanges } from './violations.js';
import { brief, finding } from './wording.js';

/** What can be said of a model without solving it. Plain data. */
export interface ModelCheck {
  readonly objective: { readonly sense: 'minimize' | 'maximize'; readonly degree: DegreeName };
  readonly variables: Record<'total' | 'integer' | 'free' | 'bounded' | 'fixed', number>;
  readonly constraints: Record<'total' | 'equality' | 'inequality' | 'range' | 'complementarity' | DegreeName, number>;
  readonly jacobianNonzeros: number;
  /** Whether the model, integrality aside, is proved convex. False leaves the question open. */
  readonly convex: boolean;
  /** The objective and the constraints that stand in the way of that proof. */
  readonly notProvedConvex: readonly string[];
  readonly findings: readonly Finding[];
}

const DEGREES = { [Degree.Linear]: 'linear', [Degree.Quadratic]: 'quadratic', [Degree.General]: 'nonlinear' } as const;
type DegreeName = (typeof DEGREES)[Degree];

const LISTED = 5;
/** A bound beyond this is usually meant as none, and costs a barrier method its accuracy. */
const HUGE_BOUND = 1e10;

/** Call `loadKernels` first. */
export function checkModel(problem: Problem, model: AlgebraicModel): ModelCheck {
  // Only in this form does an indicator's row have its bounds.
  const whole = withOrderedSetsOnly(model)?.model ?? model;
  const convexity = analyseConvexity(whole);
  const convex = isConvexModel(whole, convexity);
  const hasWrongShape = (i: number): boolean =>
    (whole.rowUpper[i] < Infinity && !(convexity.rows[i] & Curvature.Convex)) ||
    (whole.rowLower[i] > -Infinity && !(convexity.rows[i] & Curvature.Concave));
  const culprits = [
    ...(convexity.objective & (model.maximize ? Curvature.Concave : Curvature.Convex) ? [] : ['the objective']),
    ...[...indicesWhere(problem.m, hasWrongShape), ...model.complements.map(({ row }) => row)].map((i) =>
      rowName(model.names, i),
    ),
  ];
  return {
    objective: { sense: problem.maximize ? 'maximize' : 'minimize', degree: DEGREES[problem.objectiveDegree] },
    ...census(problem),
    jacobianNonzeros: problem.jacobianPattern.column.length,
    convex,
    notProvedConvex: convex ? [] : culprits,
    findings: weakPoints({ problem, model }, model),
  };
}

function census(problem: Problem): Pick<ModelCheck, 'variables' | 'constraints'> {
  const { n, m, lower, upper, rowLower, rowUpper, integer, rowDegree, complements } = problem;
  const variables = { total: n, integer: 0, free: 0, bounded: 0, fixed: 0 };
  for (let j = 0; j < n; j++) {
    variables.integer += integer[j];
    variables[lower[j] === upper[j] ? 'fixed' : lower[j] > -Infinity || upper[j] < Infinity ? 'bounded' : 'free']++;
  }
  const kinds = { equality: 0, inequality: 0, range: 0, complementarity: complements.length };
  const constraints = { total: m, ...kinds, linear: 0, quadratic: 0, nonlinear: 0 };
  for (let i = 0; i < m; i++) {
    const sides = Number(rowLower[i] > -Infinity) + Number(rowUpper[i] < Infinity);
    if (sides > 0) constraints[sides === 1 ? 'inequality' : rowLower[i] === rowUpper[i] ? 'equality' : 'range']++;
    constraints[DEGREES[rowDegree[i] as Degree]]++;
  }
  return { variables, constraints };
}

/** Derivatives are taken at the start, moved inside the bounds. */
function weakPoints(subject: Examined, model: AlgebraicModel): Finding[] {
  const { n, m, lower, upper, rowLower, rowUpper, rowDegree, jacobianPattern } = subject.problem;
  const start = model.start.map((value, j) => clamp(value, lower[j], upper[j]));
  const derivatives = derivativesAt(subject.problem, start);
  const linearEquations = indicesWhere(m, (i) => rowLower[i] === rowUpper[i] && rowDegree[i] === Degree.Linear);
  const used = new Uint8Array(n);
  for (const columns of [objectiveColumns(model), jacobianPattern.column, disjunctiveVariables(model)])
    for (const j of columns) used[j] = 1;
  const unused = largest(n, LISTED, (j) => Number(!used[j] && lower[j] < upper[j]));
  const farthest = (j: number): number => Math.max(...[lower[j], upper[j]].filter(Number.isFinite).map(Math.abs));
  const farBounded = largest(n, LISTED, (j) => farthest(j) - HUGE_BOUND);
  return [
    ...emptyRanges(subject),
    ...undefinedAt(subject, start),
    ...badlyScaled(subject, derivatives),
    ...farBounded.map((index) => {
      const rest = `has a bound of size ${brief(farthest(index))}; if that means none, leave it out`;
      return finding(subject, 'scaling', { about: 'variable', index }, rest);
    }),
    ...dependentAmong(subject, linearEquations, derivatives.jacobian),
    ...nonsmoothParts(subject),
    ...unused.map((index) => finding(subject, 'unused', { about: 'variable', index }, 'appears in no function')),
  ];
}
