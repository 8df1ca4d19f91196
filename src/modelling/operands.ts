import { Op } from '../graph/graph.js';
import { OPERATIONS } from '../graph/table.js';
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

export function checkedTerms(name: string, terms: ArrayLike<unknown>): Expression[] {
  const checked = new Array<Expression>(terms.length);
  for (let i = 0; i < terms.length; i++) {
    const term = terms[i];
    checked[i] = isExpression(term) ? term : checkedExpression(term, `Term ${i} of ${name}`);
  }
  return checked;
}

export function total(terms: readonly Expression[]): Expression {
  const operands: Expression[] = [];
  let constant = 0;
  for (const term of terms) {
    if (typeof term === 'number') constant += term;
    else operands.push(term);
  }
  if (constant !== 0 || operands.length === 0) operands.push(constant);
  if (operands.length === 1) return operands[0];
  return operands.length === 2 ? binary(Op.Add, operands[0], operands[1]) : list(Op.Sum, operands);
}

export function product(a: Expression, b: Expression): Expression {
  if (typeof a === 'number' && typeof b === 'number') return a * b;
  // A zero coefficient leaves no entry in the Jacobian.
  if (a === 0 || b === 0) return 0;
  return a === 1 ? b : b === 1 ? a : binary(Op.Multiply, a, b);
}

/** An operation of the table on two operands: its value if both are numbers, or else its node. */
export function applied(op: Op, a: Expression, b: Expression): Expression {
  return typeof a === 'number' && typeof b === 'number' ? OPERATIONS[op].value(a, b) : binary(op, a, b);
}
