// Proofs of convexity from the expression graph. They hold within the variables' bounds and for the present values of
// the parameters. "Unknown" claims nothing.
import { type AlgebraicModel, NO_NODE } from '../graph/algebraic-model.js';
import { disjunctiveVariables } from '../graph/disjunctions.js';
import { Curvature, scaled } from './convexity/curvature.js';
import { proveNodes } from './convexity/prover.js';
import { type FlatSum, Flattener } from '../graph/flatten.js';
import { analyseNodes } from '../graph/node-analysis.js';
import { VariableSearch } from '../graph/variables-under.js';

export { Curvature };

export interface Convexity {
  /** Of each node that a function uses. A sum inside a sum may be Unknown though the whole is not. */
  readonly nodes: Uint8Array;
  readonly rows: Uint8Array;
  /** As the user states it: concave is what a maximisation needs. */
  readonly objective: Curvature;
}

/** Once `stop` is true, what is costly to prove stays Unknown. */
export function analyseConvexity(model: AlgebraicModel, stop?: () => boolean): Convexity {
  const nodes = proveNodes(model, model.lower, model.upper, stop);
  const curvatureOf = (node: number): Curvature => (node === NO_NODE ? Curvature.Affine : nodes[node]);
  return { nodes, rows: Uint8Array.from(model.rowNode, curvatureOf), objective: curvatureOf(model.objectiveNode) };
}

/**
 * Whether the model, integrality aside, is proved convex, so that a local optimum is global.
 * An equation that only defines a cost, as in min t subject to f(x) = t, counts as the inequality it can be relaxed to.
 */
export function isConvexModel(model: AlgebraicModel, convexity = analyseConvexity(model)): boolean {
  const sense = model.maximize ? -1 : 1;
  if (model.complements.length > 0 || !(scaled(convexity.objective, sense) & Curvature.Convex)) return false;
  const needs = (i: number): Curvature =>
    (model.rowUpper[i] < Infinity ? Curvature.Convex : 0) | (model.rowLower[i] > -Infinity ? Curvature.Concave : 0);
  const open = [...convexity.rows.keys()].filter((i) => needs(i) & ~convexity.rows[i]);
  if (open.length === 0) return true;
  if (open.some((i) => !(needs(i) & convexity.rows[i]))) return false;
  const active = activeSides(model);
  return open.every((i) => active[i] & convexity.rows[i]);
}

/**
 * For each row that defines a cost variable, the only side that can be active at an optimum: Convex for the upper bound
 * and Concave for the lower. The variable must be unbounded in the direction that lowers the objective.
 */
function activeSides(model: AlgebraicModel): Uint8Array {
  const flattener = new Flattener(analyseNodes(model.graph, model.parameters, true));
  const { rows, objective } = flattener.flattenModel(model);
  const isPrivate = privateVariables(model, objective, rows);
  return Uint8Array.from(rows, ({ linear }) => {
    let sides: Curvature = Curvature.Unknown;
    for (const [j, coefficient] of linear) {
      const cost = (model.maximize ? -1 : 1) * (objective.linear.get(j) ?? 0);
      const free = cost > 0 ? model.lower[j] === -Infinity : cost < 0 && model.upper[j] === Infinity;
      if (free && isPrivate(j)) sides |= scaled(Curvature.Convex, -cost * coefficient);
    }
    return sides;
  });
}

/** Continuous variables that are in one row, and nowhere nonlinear. */
function privateVariables(model: AlgebraicModel, objective: FlatSum, rows: FlatSum[]): (j: number) => boolean {
  const appearances = new Int32Array(model.lower.length);
  const search = new VariableSearch(model.graph);
  for (const { linear } of rows) for (const j of linear.keys()) appearances[j]++;
  for (const { terms } of [objective, ...rows])
    for (const { node } of terms) search.visit(node, (j) => (appearances[j] += 2));
  for (const j of disjunctiveVariables(model)) appearances[j] += 2;
  return (j) => appearances[j] === 1 && model.integer[j] === 0;
}
