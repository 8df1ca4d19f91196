// Sums whose quadratic terms are convex or concave only when taken together.
import type { FlatSum } from '../../graph/flatten.js';
import { Op } from '../../graph/graph.js';
import { Kind } from '../../graph/node-analysis.js';
import { Curvature, concaveIf, convexIf, scaled } from './curvature.js';
import type { Facts } from './facts.js';
import { QuadraticForm } from './semidefinite.js';

/** Stands for the constant 1 among the variables of a form. */
const UNIT = -1;

export function curvatureOfSum(facts: Facts, root: number): Curvature {
  const sum = facts.flatten(root);
  if (!sum) return Curvature.Unknown;
  const isQuadratic = ({ node }: { node: number }): boolean => facts.analysis.kind[node] === Kind.Quadratic;
  const others = termByTerm(
    facts,
    sum.terms.filter((term) => !isQuadratic(term)),
  );
  const quadratics = sum.terms.filter(isQuadratic);
  const singly = others & termByTerm(facts, quadratics);
  const form = others !== Curvature.Unknown && singly === Curvature.Unknown && multiplyOut(facts, quadratics, false);
  if (!form) return singly;
  const convex = convexIf(others !== Curvature.Concave && form.isSemidefinite(1));
  return convex || concaveIf(others !== Curvature.Convex && form.isSemidefinite(-1));
}

/** Whether a quadratic node is a sum of squares of affine functions, however it is written. */
export function isSumOfSquares(facts: Facts, node: number): boolean {
  const sum = facts.flatten(node);
  const form = sum && multiplyOut(facts, sum.terms, true);
  if (!form) return false;
  for (const [variable, coefficient] of entriesOf(sum, true)) form.add(variable, UNIT, coefficient);
  return form.isSemidefinite(1);
}

function termByTerm(facts: Facts, terms: FlatSum['terms']): Curvature {
  let curvature: Curvature = Curvature.Affine;
  for (const { node, weight } of terms) curvature &= scaled(facts.curvature[node], weight);
  return curvature;
}

function multiplyOut(facts: Facts, terms: FlatSum['terms'], withUnit: boolean): QuadraticForm | undefined {
  const { graph, value } = facts.analysis;
  const form = new QuadraticForm(facts.stop);
  for (const { node, weight } of terms) {
    const square = graph.op[node] === Op.Power && value[graph.second[node]] === 2;
    if (!square && graph.op[node] !== Op.Multiply) return undefined;
    const a = facts.affine(graph.first[node]);
    const b = square ? a : facts.affine(graph.second[node]);
    if (!a || !b || !facts.afford(a.linear.size * b.linear.size)) return undefined;
    const right = entriesOf(b, withUnit);
    for (const [x, p] of entriesOf(a, withUnit)) for (const [y, q] of right) form.add(x, y, weight * p * q);
  }
  return form;
}

function entriesOf({ linear, constant }: FlatSum, withUnit: boolean): [number, number][] {
  return withUnit ? [...linear, [UNIT, constant]] : [...linear];
}
