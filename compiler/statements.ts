// Translates statements to code, and inlines calls.
import ts from 'typescript';
import { codeOf, condition, evaluate } from './expressions.js';
import { guardOf } from './guards.js';
import { member } from './names.js';
import type { Scope } from './scope.js';
import { after, at, constant, effectOf, refuse, runTime, TRAP, type Value } from './values.js';

/** Calls that nest deeper than this are taken for recursion. */
const DEEPEST = 40;

export function inline(node: ts.FunctionLikeDeclaration, outer: Scope, args: readonly Value[]): Value {
  if (!node.body) return refuse('a function without a body');
  if (outer.frame.depth === DEEPEST) return refuse('recursion');
  const scope = outer.inner();
  const steps: string[] = [];
  scope.frame.compilation.files.add(node.getSourceFile().fileName);
  node.parameters.forEach(({ name, initializer }, k) => {
    bind(
      name,
      args[k] ?? (initializer ? evaluate(initializer, scope) : refuse('a call that omits an argument')),
      scope,
      steps,
    );
  });
  scope.frame.depth++;
  const result = ts.isBlock(node.body) ? runBody(node.body, scope) : evaluate(node.body, scope);
  scope.frame.depth--;
  return after(steps, result);
}

/** A function's body, but for its guard. */
export function runBody(body: ts.Block, scope: Scope): Value {
  const exit: Scope['exit'] = (scope.exit = { label: scope.frame.label() });
  const statements = body.statements.slice(guardOf(body) ? 1 : 0);
  const code = `(block ${exit.label} ${statements.map((statement) => run(statement, scope)).join(' ')})`;
  return exit.result ? after([code], exit.result) : { kind: 'void', code };
}

/** Gives a name or a pattern its value. */
function bind(name: ts.BindingName, value: Value, scope: Scope, steps: string[], mayChange = false): void {
  if (ts.isIdentifier(name)) return scope.define(name.text, settled(value, scope, steps, mayChange));
  name.elements.forEach((element, place) => {
    if (ts.isOmittedExpression(element)) return;
    if (element.initializer || element.dotDotDotToken) refuse('a default or a rest in a pattern');
    const key = ts.isArrayBindingPattern(name) ? String(place) : (element.propertyName ?? element.name).getText();
    bind(element.name, member(value, key, scope), scope, steps, mayChange);
  });
}

/** A value whose code has run. Numbers are copied, as JavaScript does; a constant only if it may change. */
function settled(value: Value, scope: Scope, steps: string[], mayChange: boolean): Value {
  if (value.kind === 'number' || (mayChange && value.kind === 'constant')) {
    const local = scope.frame.hold(value, steps);
    return mayChange ? { ...local, path: undefined } : local;
  }
  if (value.kind === 'literal') {
    const fields = Object.entries(value.fields).map(([key, field]) => [key, settled(field, scope, steps, false)]);
    return { kind: 'literal', fields: Object.fromEntries(fields) };
  }
  if (value.kind !== 'array' || !value.code) return value;
  steps.push(value.code);
  return { ...value, code: undefined };
}

function declare(list: ts.VariableDeclarationList, scope: Scope): string {
  const steps: string[] = [];
  const mayChange = !(list.flags & ts.NodeFlags.Const);
  for (const { name, initializer } of list.declarations) {
    bind(name, initializer ? evaluate(initializer, scope) : constant(0), scope, steps, mayChange);
  }
  return steps.join(' ');
}

function run(node: ts.Statement, scope: Scope): string {
  return at(node, () => {
    if (ts.isBlock(node)) {
      const inner = scope.inner();
      return node.statements.map((statement) => run(statement, inner)).join(' ');
    }
    if (ts.isVariableStatement(node)) return declare(node.declarationList, scope);
    if (ts.isExpressionStatement(node)) return effectOf(evaluate(node.expression, scope));
    if (ts.isIfStatement(node)) return branch(node, scope);
    if (ts.isForStatement(node) || ts.isWhileStatement(node)) return loop(node, scope.inner());
    if (ts.isBreakStatement(node)) return `(br ${scope.loop!.end})`;
    if (ts.isContinueStatement(node)) return `(br ${scope.loop!.next})`;
    if (ts.isReturnStatement(node)) return leave(node, scope);
    if (ts.isThrowStatement(node)) return TRAP.code;
    return ts.isEmptyStatement(node) ? '' : refuse('this statement');
  });
}

function branch({ expression, thenStatement, elseStatement }: ts.IfStatement, scope: Scope): string {
  const test = condition(expression, scope);
  const codeFor = (statement?: ts.Statement): string => (statement ? run(statement, scope) : '');
  if (typeof test === 'boolean') return codeFor(test ? thenStatement : elseStatement);
  return `(if ${test} (then ${codeFor(thenStatement)}) (else ${codeFor(elseStatement)}))`;
}

function loop(node: ts.ForStatement | ts.WhileStatement, scope: Scope): string {
  const { frame } = scope;
  const {
    initializer,
    condition: test,
    incrementor,
  }: Partial<ts.ForStatement> = ts.isForStatement(node) ? node : { condition: node.expression };
  const [end, top, next] = [frame.label(), frame.label(), frame.label()];
  const effect = (expression?: ts.Expression): string => (expression ? effectOf(evaluate(expression, scope)) : '');
  const start =
    initializer && ts.isVariableDeclarationList(initializer) ? declare(initializer, scope) : effect(initializer);
  // What a counter is compared with is whole too.
  if (incrementor && test && ts.isBinaryExpression(test) && test.operatorToken.kind === ts.SyntaxKind.LessThanToken) {
    for (const side of [test.left, test.right]) frame.demand(runTime(evaluate(side, scope)).from);
  }
  scope.loop = { end, next };
  return `${start} (block ${end} (loop ${top} (br_if ${end} (i32.eqz ${codeOf(test ? condition(test, scope) : true)}))
    (block ${next} ${run(node.statement, scope)}) ${effect(incrementor)} (br ${top})))`;
}

function leave({ expression }: ts.ReturnStatement, scope: Scope): string {
  const exit = scope.exit!;
  const value = expression && evaluate(expression, scope);
  if (!value || value.kind === 'void' || value === TRAP) return `${value ? effectOf(value) : ''} (br ${exit.label})`;
  exit.result ??= scope.frame.local(runTime(value).isBoolean);
  return `${scope.frame.assign(exit.result, value)} (br ${exit.label})`;
}
