// Translates statements to code, and inlines calls.
import ts from 'typescript';
import { codeOf, condition, effectOf, evaluate, member } from './expressions.js';
import { after, assign, constant, hold, refuse, runTime, TRAP } from './values.js';

const { SyntaxKind } = ts;

/** The function's `if (…) return inWasm(…)`, and its place among the statements. */
export function guardOf({ body }) {
  const calls = (body?.statements ?? []).map((statement) => statement.thenStatement?.expression);
  const place = calls.findIndex((call) => call?.expression?.text === '$inWasm');
  return place < 0 ? undefined : { call: calls[place], place };
}

export function inline({ node, scope: outer }, values) {
  const scope = outer.inner();
  const steps = [];
  scope.frame.files.add(node.getSourceFile().fileName);
  node.parameters.forEach(({ name, initializer }, k) =>
    bind(name, values[k] ?? evaluate(initializer, scope), scope, steps),
  );
  if (!ts.isBlock(node.body)) return after(steps, evaluate(node.body, scope));
  const statements = node.body.statements.filter((_, place) => place !== guardOf(node)?.place);
  return after(steps, runFunction(node, statements, scope));
}

export function runFunction(node, statements, scope) {
  const exit = { label: scope.frame.label() };
  scope.define('return', exit);
  const code = `(block ${exit.label} ${statements.map((statement) => run(statement, scope)).join(' ')})`;
  return exit.result ? after([code], exit.result) : { kind: 'void', code };
}

/** Gives a name or a pattern its value. Numbers are copied, as JavaScript does; a constant only if it may change. */
function bind(name, value, scope, steps, mayChange = false) {
  if (ts.isIdentifier(name)) {
    const isCopied = value.kind === 'number' || (mayChange && value.kind === 'constant');
    if (value.element && value.code) steps.push(value.code);
    return scope.define(name.text, isCopied ? hold(scope.frame, value, steps) : { ...value, code: undefined });
  }
  name.elements.forEach((element, place) => {
    const key = ts.isArrayBindingPattern(name) ? place : (element.propertyName ?? element.name).text;
    bind(element.name, member(value, key, scope), scope, steps, mayChange);
  });
}

function declare(list, scope) {
  const steps = [];
  for (const { name, initializer } of list.declarations) {
    bind(
      name,
      initializer ? evaluate(initializer, scope) : constant(0),
      scope,
      steps,
      !(list.flags & ts.NodeFlags.Const),
    );
  }
  return steps.join(' ');
}

function run(node, scope) {
  switch (node.kind) {
    case SyntaxKind.Block: {
      const inner = scope.inner();
      return node.statements.map((statement) => run(statement, inner)).join(' ');
    }
    case SyntaxKind.VariableStatement:
      return declare(node.declarationList, scope);
    case SyntaxKind.ExpressionStatement:
      return effectOf(evaluate(node.expression, scope));
    case SyntaxKind.IfStatement: {
      const test = condition(node.expression, scope);
      const branch = (statement) => (statement ? run(statement, scope) : '');
      if (typeof test === 'boolean') return branch(test ? node.thenStatement : node.elseStatement);
      return `(if ${test} (then ${branch(node.thenStatement)}) (else ${branch(node.elseStatement)}))`;
    }
    case SyntaxKind.ForStatement:
    case SyntaxKind.WhileStatement:
      return loop(node, scope.inner());
    case SyntaxKind.ThrowStatement:
      return TRAP.code;
    case SyntaxKind.BreakStatement:
      return `(br ${scope.find('break').label})`;
    case SyntaxKind.ContinueStatement:
      return `(br ${scope.find('continue').label})`;
    case SyntaxKind.ReturnStatement:
      return leave(node, scope);
    case SyntaxKind.EmptyStatement:
      return '';
    default:
      return refuse(node, 'this statement');
  }
}

function loop(node, scope) {
  const { frame } = scope;
  const { initializer, incrementor } = node;
  const [end, top, next] = [frame.label(), frame.label(), frame.label()];
  const effect = (expression) => (expression ? effectOf(evaluate(expression, scope)) : '');
  const start = initializer?.declarations ? declare(initializer, scope) : effect(initializer);
  const test = node.condition ?? node.expression;
  // What a counter is compared with is whole too.
  if (test?.operatorToken?.kind === SyntaxKind.LessThanToken && incrementor) {
    for (const side of [test.left, test.right]) frame.demand(runTime(evaluate(side, scope)).from);
  }
  scope.define('break', { label: end });
  scope.define('continue', { label: next });
  return `${start} (block ${end} (loop ${top} (br_if ${end} (i32.eqz ${codeOf(test ? condition(test, scope) : true)}))
    (block ${next} ${run(node.statement, scope)}) ${effect(incrementor)} (br ${top})))`;
}

function leave({ expression }, scope) {
  const { frame } = scope;
  const exit = scope.find('return');
  const value = expression ? evaluate(expression, scope) : { kind: 'void', code: '' };
  if (value.kind === 'void' || value === TRAP) return `${value.code} (br ${exit.label})`;
  exit.result ??= frame.local(runTime(value).isBoolean);
  return `${assign(frame, exit.result, value)} (br ${exit.label})`;
}
