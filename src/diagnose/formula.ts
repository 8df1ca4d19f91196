import { variableName, type AlgebraicModel } from '../graph/algebraic-model.js';
import { Op, operand, operandCount, type Graph } from '../graph/graph.js';
import { OPERATIONS } from '../graph/table.js';
import { brief } from './wording.js';

const DEPTH_SHOWN = 3;
const OPERANDS_SHOWN = 4;

export function operationName(op: Op): string {
  return OPERATIONS[op].name;
}

export function operandsOf(graph: Graph, node: number): number[] {
  return Array.from({ length: operandCount(graph, node) }, (_, position) => operand(graph, node, position));
}

function isInfix(op: Op): boolean {
  return OPERATIONS[op]?.precedence !== undefined;
}

/** An operation written out over the given operands. */
export function applied(op: Op, operands: readonly string[]): string {
  const shown = operands.length > OPERANDS_SHOWN ? [...operands.slice(0, OPERANDS_SHOWN), '...'] : operands;
  if (op === Op.Negate) return `-${shown[0]}`;
  if (op === Op.Power) return `${shown[0].startsWith('-') ? `(${shown[0]})` : shown[0]}^${shown[1]}`;
  return isInfix(op) ? shown.join(` ${operationName(op)} `) : `${operationName(op)}(${shown.join(', ')})`;
}

/** The name of a variable or parameter node. */
export function leafName({ graph, names }: AlgebraicModel, node: number): string {
  const index = graph.first[node];
  return graph.op[node] === Op.Variable ? variableName(names, index) : (names.parameters?.[index] ?? `p[${index}]`);
}

/** The top few levels of an expression, as a modeller would write them. */
export function formula(model: AlgebraicModel, node: number, depth = 0): string {
  const { graph } = model;
  const op = graph.op[node];
  if (op === Op.Constant) return brief(graph.constants[graph.first[node]]);
  if (op < Op.Negate) return leafName(model, node);
  if (depth > DEPTH_SHOWN) return '...';
  const shown = operandsOf(graph, node).slice(0, OPERANDS_SHOWN + 1);
  return applied(
    op,
    shown.map((child) => {
      const text = formula(model, child, depth + 1);
      return needsBrackets(op, graph.op[child]) && text !== '...' ? `(${text})` : text;
    }),
  );
}

function needsBrackets(parent: Op, child: Op): boolean {
  if (!isInfix(child) || !(isInfix(parent) || parent === Op.Negate)) return false;
  const additive = parent === Op.Add || parent === Op.Sum || parent === Op.Subtract;
  if (child === Op.Power) return parent === Op.Power;
  return !(additive && (child === Op.Multiply || child === Op.Divide));
}
