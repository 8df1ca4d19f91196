// A rule as rows over binary variables, and indicator constraints. Negations are pushed down to the relations, so that a
// part's binary need only imply it (Plaisted and Greenbaum 1986).
import { modelError } from '../core/checks.js';
import { Op } from '../graph/graph.js';
import { subgraph } from '../graph/subgraph.js';
import { sub } from './arithmetic.js';
import { type Formula, Variable } from './handles.js';
import { total } from './operands.js';
import { ge, le, Relation } from './relations.js';
import { type Condition, isBinary, Rule } from './rules.js';

/** That a binary variable has this value. */
export interface Literal {
  readonly variable: Variable;
  readonly value: 0 | 1;
}

/** A relation, which need hold only `when` that is so. */
export interface Statement {
  readonly relation: Relation;
  readonly when?: Literal;
}

/** Where the binary variables and the rows of a rule's parts go. */
export interface Host {
  addBinary(): Variable;
  add(statement: Statement): void;
  /** Hears of each variable that must stay binary. */
  relyOn(variable: Variable): void;
}

/** That at least so many of the parts hold. Without parts it is true if `least` is 0, and false if it is 1. */
interface Count {
  readonly least: number;
  readonly parts: readonly Form[];
}

type Form = Literal | Relation | Count;

/** The operations that make whole numbers of whole numbers. */
const WHOLE = [Op.Constant, Op.Negate, Op.Abs, Op.Add, Op.Subtract, Op.Multiply, Op.Sum, Op.Min, Op.Max, Op.Dot];

/** The one row that enforces the rule. Those that it gives the host bind nothing without this one. */
export function statementOf(rule: Rule, host: Host): Statement {
  const literalFor = (form: Form): Literal => {
    if ('variable' in form) return form;
    const variable = host.addBinary();
    demand(form, variable);
    return { variable, value: 1 };
  };
  const demand = (form: Form, variable: Variable): void => {
    if (form instanceof Relation) return host.add({ relation: form, when: { variable, value: 1 } });
    const { least, parts } = asCount(form);
    if (least > 1 && least === parts.length) return parts.forEach((part) => demand(part, variable));
    const excuse = new Array<Literal>(least).fill({ variable, value: 0 });
    host.add({ relation: countOf([...parts.map(literalFor), ...excuse], least) });
  };

  const form = formOf(rule, true, host);
  if (form instanceof Relation) return { relation: form };
  const { least, parts } = asCount(form);
  const [literal, relation] = [
    parts.find((part) => 'variable' in part),
    parts.find((part) => part instanceof Relation),
  ];
  if (least === 1 && parts.length === 2 && literal && relation) {
    return { relation, when: { ...literal, value: literal.value ? 0 : 1 } };
  }
  return { relation: countOf(parts.map(literalFor), least) };
}

function asCount(form: Literal | Count): Count {
  return 'parts' in form ? form : { least: 1, parts: [form] };
}

/** At least so many of the literals hold. */
function countOf(literals: readonly Literal[], least: number): Relation {
  const [off, on] = [0, 1].map((wanted) =>
    literals.filter(({ value }) => value === wanted).map(({ variable }) => variable),
  );
  if (on.length === 0) return le(total(off), off.length - least);
  return ge(sub(total(on), total(off)), least - off.length);
}

/** That the condition holds, or that it does not. */
function formOf(condition: Condition, holds: boolean, host: Host): Form {
  if (typeof condition === 'boolean') return counted(Number(condition !== holds), []);
  if (condition instanceof Variable) return formOf(ge(condition, 1), holds, host);
  if (condition instanceof Rule) {
    const { least, parts, isNegated } = condition;
    const forms = parts.map((part) => formOf(part, holds !== isNegated, host));
    return counted(holds !== isNegated ? least : parts.length - least + 1, forms);
  }
  const { lower, body, upper } = condition;
  const isMetBy = (value: number): boolean => lower <= value && value <= upper;
  if (typeof body === 'number') return formOf(isMetBy(body), holds, host);
  if (body instanceof Variable && isBinary(body)) {
    host.relyOn(body);
    if (isMetBy(0) === isMetBy(1)) return formOf(isMetBy(0), holds, host);
    return { variable: body, value: isMetBy(1) === holds ? 1 : 0 };
  }
  if (holds) return condition;
  if (!isWhole(body)) throw modelError(whyNotNegated(condition));
  const sides = [le(body, Math.ceil(lower) - 1), ge(body, Math.floor(upper) + 1)];
  return counted(1, sides.slice(Number(lower === -Infinity), upper === Infinity ? 1 : 2));
}

/** Without its constant parts, and with an "any of" inside an "any of" opened, or an "all of" inside an "all of". */
function counted(wanted: number, given: readonly Form[]): Form {
  const isConstant = (part: Form): part is Count => 'parts' in part && part.parts.length === 0;
  const open = given.filter((part) => !isConstant(part));
  const least = wanted - given.filter((part) => isConstant(part) && part.least === 0).length;
  if (least <= 0 || least > open.length) return { least: Number(least > 0), parts: [] };
  if (open.length === 1) return open[0];
  const isAll = least === open.length;
  if (least > 1 && !isAll) return { least, parts: open };
  const parts = open.flatMap((part) =>
    'parts' in part && part.least === (isAll ? part.parts.length : 1) ? part.parts : part,
  );
  return { least: isAll ? parts.length : 1, parts };
}

function isWhole({ draft, node }: Formula): boolean {
  const { op, first, constants } = subgraph(draft.graph.view(), node);
  return (
    constants.every(Number.isInteger) &&
    op.every((kind, k) => (kind === Op.Variable ? draft.integer[first[k]] === 1 : WHOLE.includes(kind)))
  );
}

function whyNotNegated(relation: Relation): string {
  return (
    `This rule needs "${relation.toString()}" to be false at times, but a solver would stop right on its limit, where it ` +
    'is still true. Before "->" and in atMost, write a strict a > b, which is not(le(a, b)). Elsewhere write <= or >=. ' +
    'Move the limit by a margin if the limit itself must count the other way.'
  );
}
