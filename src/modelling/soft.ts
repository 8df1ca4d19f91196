import { modelError } from '../core/checks.js';
import { lazy } from '../core/lazy.js';
import { NO_NODE } from '../graph/algebraic-model.js';
import type { Indicator } from '../graph/disjunctions.js';
import { Op } from '../graph/graph.js';
import { mul } from './arithmetic.js';
import { broadcast, depthOf, isCollection, leavesOf } from './collections.js';
import type { Draft } from './draft.js';
import { checkedConstraint, type Constraint, type Expression, nodeOf, Parameter, type Variable } from './handles.js';
import { total } from './operands.js';

/** Returns by how much each is missed, in their shape. All are checked before any is changed. */
export function soften(
  draft: Draft,
  constraints: unknown,
  penalties: unknown,
  addSlack: (name: string) => Variable,
): unknown {
  // Only a row without limits of its own can be an indicator constraint or a complementarity.
  const isFree = ({ lower, upper }: Constraint): boolean => lower === -Infinity && upper === Infinity;
  const indicators = lazy(
    () => new Map(draft.disjunctions.map((each) => [each.kind === 'indicator' && each.row, each])),
  );
  const indicatorOf = (row: number): Indicator | undefined =>
    isCollection(constraints) ? (indicators().get(row) as Indicator) : draft.indicatorOf(row);
  const seen = new Set<Constraint>();

  const check = (given: unknown, penalty: unknown): void => {
    const constraint = checkedConstraint(draft, given, 'soften');
    const { name, index } = constraint;
    if (seen.has(constraint) || draft.softs.has(constraint)) throw modelError(`${name} cannot have two penalties.`);
    if (isFree(constraint) && draft.complements.some(({ row }) => row === index))
      throw modelError(`${name} is a complementarity, which cannot be soft.`);
    const value = penalty instanceof Parameter && penalty.draft === draft ? penalty.value : penalty;
    if (typeof value !== 'number' || !(value >= 0 && value < Infinity)) {
      throw modelError(`The penalty of ${name} must be a number or a parameter of its model, from 0 up.`);
    }
    seen.add(constraint);
  };
  if (leavesOf(constraints).length > 0 && depthOf(penalties) > depthOf(constraints)) {
    throw modelError('soften has more penalties than constraints.');
  }
  broadcast('soften', check, [constraints, penalties]);

  const change = (constraint: Constraint, penalty: Expression): Expression => {
    const { name, index } = constraint;
    const { lower, upper } = (isFree(constraint) && indicatorOf(index)) || constraint;
    const [under, over] = [lower > -Infinity, upper < Infinity].map((isLimited, side) =>
      isLimited ? addSlack(`${name}.${side ? 'over' : 'under'}`) : undefined,
    );
    const { graph, rowNode } = draft;
    if (rowNode[index] === NO_NODE) rowNode[index] = graph.constant(0);
    if (under) rowNode[index] = graph.binary(Op.Add, rowNode[index], under.node);
    if (over) rowNode[index] = graph.binary(Op.Subtract, rowNode[index], over.node);
    const miss = total([under ?? 0, over ?? 0]);
    draft.softs.set(constraint, { under: under?.index, over: over?.index, cost: nodeOf(draft, mul(penalty, miss)) });
    return miss;
  };
  return broadcast('soften', change, [constraints, penalties]);
}
