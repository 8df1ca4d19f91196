import type { Op } from '../graph/graph.js';
import { checkedExpression, type Expression, Formula, isExpression, nodeOf } from './handles.js';

export function hasVariables(expression: Expression): boolean {
  return typeof expression !== 'number' && expression.hasVariables;
}

/** A node over two operands, of which at least one is a formula. */
export function binary(op: Op, a: Expression, b: Expression): Formula {
  const { draft } = typeof a === 'number' ? (b as Formula) : a;
  const node = draft.graph.binary(op, nodeOf(draft, a), nodeOf(draft, b));
  return new Formula(draft, node, hasVariables(a) || hasVariables(b));
}

/** A node over a list of operands, of which at least one is a formula. */
export function list(op: Op, operands: readonly Expression[]): Formula {
  const { draft } = operands.find((operand) => typeof operand !== 'number') as Formula;
  const nodes = operands.map((operand) => nodeOf(draft, operand));
  return new Formula(draft, draft.graph.list(op, nodes), operands.some(hasVariables));
}

export function checkPair(name: string, a: unknown, b: unknown): void {
  if (!isExpression(a)) checkedExpression(a, `The first argument of ${name}`);
  if (!isExpression(b)) checkedExpression(b, `The second argument of ${name}`);
}
