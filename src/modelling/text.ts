// Formulas, constraints and models as mathematics.
import { NO_NODE } from '../graph/algebraic-model.js';
import { isOrderedSet, type OrderedSet } from '../graph/disjunctions.js';
import { Op } from '../graph/graph.js';
import { printNode } from '../graph/print.js';
import type { Draft } from './draft.js';

const ITEMS_SHOWN = 8;
const NODES_SHOWN = 80;
/** Of consecutive lines whose names differ only in their indices, and of all the lines under a heading. */
const FAMILY_SHOWN = 4;
const LINES_SHOWN = 40;
/** Enough to show what was typed, and too few to show rounding. */
const DIGITS = 10;

function numberText(value: number): string {
  return String(Number(value.toPrecision(DIGITS)));
}

/** `linear` holds the coefficients and variables that a model from a file keeps outside its graph. */
export function formulaText(draft: Draft, node: number, linear: [number, number][] = []): string {
  const graph = draft.graph.view();
  const leafName = (leaf: number): string =>
    (graph.op[leaf] === Op.Variable ? draft.variableNames : draft.parameterNames)[graph.first[leaf]];
  const named = linear.map(([weight, j]): [number, string] => [weight, draft.variableNames[j]]);
  return printNode(graph, node, { leafName, number: numberText, items: ITEMS_SHOWN, nodes: NODES_SHOWN }, named);
}

/** lower ≤ body ≤ upper, or `body` complements the variable `partner`. */
export function relationText(lower: number, body: string, upper: number, partner?: string): string {
  if (partner !== undefined) return `${body} complements ${partner}`;
  if (lower === upper) return `${body} = ${numberText(upper)}`;
  if (upper === Infinity) return lower === -Infinity ? `${body} free` : `${body} >= ${numberText(lower)}`;
  return `${lower === -Infinity ? '' : `${numberText(lower)} <= `}${body} <= ${numberText(upper)}`;
}

/** The same for a node. A difference that is compared with 0 gets its two sides back. */
export function comparisonText(draft: Draft, lower: number, node: number, upper: number, partner?: string): string {
  const { op, first, second } = draft.graph.view();
  const sign = lower === upper ? '=' : lower === -Infinity ? '<=' : upper === Infinity ? '>=' : undefined;
  if (op[node] !== Op.Subtract || !sign || (sign === '>=' ? lower : upper) !== 0) {
    return relationText(lower, formulaText(draft, node), upper, partner);
  }
  return `${formulaText(draft, first[node])} ${sign} ${formulaText(draft, second[node])}`;
}

export function constraintText(draft: Draft, row: number): string {
  const indicator = draft.indicatorOf(row);
  const { lower, upper } = indicator ?? { lower: draft.rowLower[row], upper: draft.rowUpper[row] };
  const node = draft.rowNode[row];
  if (draft.isFrame) return `${draft.rowNames[row]}: ${relationText(lower, `constraints(x)[${row}]`, upper)}`;
  const pair = draft.complements.find((complement) => complement.row === row);
  const partner = pair && draft.variableNames[pair.variable];
  const linear: [number, number][] = [];
  const { start = [], column = [], value = [] } = draft.imported.rowLinear ?? {};
  for (let k = start[row]; k < start[row + 1]; k++) if (value[k] !== 0) linear.push([value[k], column[k]]);
  const text =
    linear.length > 0
      ? relationText(lower, formulaText(draft, node, linear), upper, partner)
      : comparisonText(draft, lower, node, upper, partner);
  const condition = indicator ? `${draft.variableNames[indicator.variable]} = ${indicator.value} -> ` : '';
  return `${draft.rowNames[row]}: ${condition}${text}`;
}

export function modelText(draft: Draft): string {
  const { lower, upper, integer, variableNames, parameterNames, parameters } = draft;
  const costs = Array.from(draft.imported.objectiveLinear ?? [], (cost, j): [number, number] => [cost, j]);
  const linear = costs.filter(([cost]) => cost !== 0);
  const node = draft.wholeObjective;
  const objective = node === NO_NODE && linear.length === 0 ? [] : ['objective'];
  const variable = (j: number): string =>
    relationText(lower[j], variableNames[j], upper[j]) + (integer[j] ? ', integer' : '');
  const sets = draft.disjunctions.filter(isOrderedSet);
  const semis = draft.disjunctions.filter((each) => each.kind === 'semicontinuous');
  const semiNames = semis.map(({ variable }) => variableNames[variable]);
  const lines = [
    section(draft.maximize ? 'maximize' : 'minimize', objective, () => formulaText(draft, node, linear)),
    section('subject to', draft.rowNames, (i) => constraintText(draft, i)),
    section('variables', variableNames, variable),
    section('semi-continuous', semiNames, (k) => `${relationText(semis[k].lower, semiNames[k], semis[k].upper)}, or 0`),
    section(
      'sets',
      sets.map(({ name }) => name),
      (k) => setText(draft, sets[k]),
    ),
    section('parameters', parameterNames, (k) => `${parameterNames[k]} = ${numberText(parameters[k])}`),
  ];
  return lines.flat().join('\n') || 'an empty model';
}

function setText({ variableNames }: Draft, { name, kind, variables }: OrderedSet): string {
  const shown = variables.slice(0, ITEMS_SHOWN).map((j) => variableNames[j]);
  const rest = variables.length > ITEMS_SHOWN ? [`... ${variables.length - ITEMS_SHOWN} more`] : [];
  return `${name}: ${kind.toUpperCase()} of ${[...shown, ...rest].join(', ')}`;
}

/** A heading and a line for each name, but only the ends of a long family. */
function section(heading: string, names: readonly string[], line: (index: number) => string): string[] {
  const familyOf = (index: number): string => names[index].split('[', 1)[0];
  const lines: string[] = [];
  let from = 0;
  for (let to = 0; from < names.length && lines.length < LINES_SHOWN; from = to) {
    while (to < names.length && familyOf(to) === familyOf(from)) to++;
    if (to - from > FAMILY_SHOWN) lines.push(line(from), line(from + 1), `... ${to - from - 3} more`, line(to - 1));
    else for (let index = from; index < to; index++) lines.push(line(index));
  }
  if (from < names.length) lines.push(`... ${names.length - from} more`);
  return lines.length === 0 ? [] : [heading, ...lines.map((text) => `  ${text}`)];
}
