import { allFinite } from '../core/vector.js';
import { NO_NODE, type AlgebraicModel } from '../graph/algebraic-model.js';
import { evaluateGraph } from '../graph/evaluate.js';
import { argumentsOf, Op, operand, operandCount, type Graph } from '../graph/graph.js';
import { nameOfOperation } from '../graph/print.js';
import { OPERATIONS } from '../graph/table.js';
import type { Examined, Finding } from './diagnosis.js';
import { applied, formula, leafName } from './formula.js';
import { brief, finding, type Part } from './wording.js';

const LISTED = 10;
const INPUTS_SHOWN = 4;

/** The functions that have no value at x or, if all have one, those without a derivative. */
export function undefinedAt(subject: Examined, x: Float64Array): Finding[] {
  const { model } = subject;
  if (!model) return undefinedCallbacks(subject, x);
  const values = evaluateGraph(model.graph, x, model.parameters);
  const explain = ([part, node]: [Part, number], fault: string): Finding => {
    const op = model.graph.op[node];
    const operands = argumentsOf(model.graph, node).map((child) => values[child]);
    const inputs = inputsOf(model, node).map((leaf) => `${leafName(model, leaf)} = ${brief(values[leaf])}`);
    if (op < Op.Negate) return finding(subject, 'undefined', part, `uses ${inputs[0] ?? values[node]}`);
    const where = inputs.length > 0 ? `, where ${inputs.join(', ')}` : '';
    const rest = `${fault}: ${formula(model, node)} is ${applied(model, node, operands)}${where}`;
    return { ...finding(subject, 'undefined', part, rest), operation: nameOfOperation(model.graph, node), operands };
  };

  const valueless = blame(model, sourcesOfNonFinite(model.graph, values));
  if (valueless.length > 0) return valueless.map((entry) => explain(entry, 'has no finite value'));
  const steep = blame(
    model,
    markedBelow(model.graph, (node) => isSingular(model.graph, node, values)),
  );
  if (steep.length > 0) return steep.map((entry) => explain(entry, 'has no finite derivative'));
  return undefinedCallbacks(subject, x);
}

/** The functions with a kink or a jump, which Newton's method assumes away. */
export function nonsmoothParts(subject: Examined): Finding[] {
  const { model } = subject;
  if (!model) return [];
  const { graph } = model;
  const sources = markedBelow(graph, (node) => OPERATIONS[graph.op[node]]?.rough === true);
  return blame(model, sources).map(([part, node]) => ({
    ...finding(subject, 'nonsmooth', part, `uses ${formula(model, node)}, which may have a kink or a jump`),
    operation: nameOfOperation(graph, node),
  }));
}

/** The first few functions whose root has a source, each with that source. */
function blame(model: AlgebraicModel, sources: Int32Array): [Part, number][] {
  const blamed: [Part, number][] = [];
  const visit = (about: Part['about'], index: number, root: number): void => {
    if (root !== NO_NODE && sources[root] !== NO_NODE && blamed.length < LISTED) {
      blamed.push([{ about, index }, sources[root]]);
    }
  };
  visit('objective', 0, model.objectiveNode);
  model.rowNode.forEach((root, row) => visit('constraint', row, root));
  return blamed;
}

/** For each node that is not finite, the node where that began. */
function sourcesOfNonFinite(graph: Graph, values: Float64Array): Int32Array {
  const sources = new Int32Array(values.length).fill(NO_NODE);
  for (let node = 0; node < values.length; node++) {
    if (Number.isFinite(values[node])) continue;
    let operands = argumentsOf(graph, node);
    if (graph.op[node] === Op.If) operands = [operands[0], operands[values[operands[0]] ? 1 : 2]];
    const cause = operands.find((child) => sources[child] !== NO_NODE);
    sources[node] = cause === undefined ? node : sources[cause];
  }
  return sources;
}

/** For each node, a marked node at or below it that depends on a variable. */
function markedBelow(graph: Graph, marked: (node: number) => boolean): Int32Array {
  const sources = new Int32Array(graph.op.length).fill(NO_NODE);
  const varies = new Uint8Array(graph.op.length);
  for (let node = 0; node < sources.length; node++) {
    if (graph.op[node] === Op.Variable) varies[node] = 1;
    for (let k = 0, count = operandCount(graph, node); k < count; k++) {
      const child = operand(graph, node, k);
      varies[node] |= varies[child];
      if (sources[node] === NO_NODE) sources[node] = sources[child];
    }
    if (sources[node] === NO_NODE && varies[node] && marked(node)) sources[node] = node;
  }
  return sources;
}

/** Whether the first or second derivative of an operation is infinite at its operands. */
function isSingular(graph: Graph, node: number, values: Float64Array): boolean {
  const { isSingular } = OPERATIONS[graph.op[node]] ?? {};
  return isSingular?.(values[operand(graph, node, 0)], values[operand(graph, node, 1)]) ?? false;
}

/** The variables and parameters nearest below a node. */
function inputsOf(model: AlgebraicModel, root: number): number[] {
  const inputs = new Map<string, number>();
  const reached = new Set([root]);
  for (const node of reached) {
    const op = model.graph.op[node];
    if (op === Op.Variable || op === Op.Parameter) inputs.set(leafName(model, node), node);
    if (inputs.size === INPUTS_SHOWN) break;
    for (const child of argumentsOf(model.graph, node)) reached.add(child);
  }
  return [...inputs.values()];
}

/** Without expressions, only the function can be named. */
function undefinedCallbacks(subject: Examined, x: Float64Array): Finding[] {
  const { n, m, jacobianPattern, values, derivatives } = subject.problem;
  const failing = (objectiveFails: boolean, rowFails: (row: number) => boolean, rest: string): Finding[] => {
    const parts: Part[] = objectiveFails ? [{ about: 'objective', index: 0 }] : [];
    for (let index = 0; index < m && parts.length < LISTED; index++) {
      if (rowFails(index)) parts.push({ about: 'constraint', index });
    }
    return parts.map((part) => finding(subject, 'undefined', part, rest));
  };
  const c = new Float64Array(m);
  const valueless = failing(!Number.isFinite(values(x, c)), (i) => !Number.isFinite(c[i]), 'has no finite value');
  if (valueless.length > 0) return valueless;

  const { start } = jacobianPattern;
  const gradient = new Float64Array(n);
  const jacobian = new Float64Array(start[m]);
  derivatives(x, gradient, jacobian);
  const rowFails = (i: number): boolean => !allFinite(jacobian.subarray(start[i], start[i + 1]));
  return failing(!allFinite(gradient), rowFails, 'has no finite derivative');
}
