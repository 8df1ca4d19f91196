// Translates expressions to values.
import ts from 'typescript';
import { binary, builtIn, choice, negated } from './arithmetic.js';
import { addressOf, arrayMethod, ELEMENTS, load, newArray, store } from './arrays.js';
import type { Compilation, Frame } from './frame.js';
import { member } from './names.js';
import type { Scope } from './scope.js';
import { after, at, boolean, constant, effectOf, refuse, runTime, TRAP, type Value } from './values.js';

const { SyntaxKind } = ts;
const GLOBALS: Record<string, unknown> = { Infinity, NaN, undefined, Math, Number };

export function evaluate(node: ts.Expression, scope: Scope): Value {
  return at(node, () => translate(node, scope));
}

/** Code that is nonzero where the expression is truthy, or true or false if that is known now. */
export function condition(node: ts.Expression, scope: Scope): string | boolean {
  if (ts.isParenthesizedExpression(node)) return condition(node.expression, scope);
  const operator = ts.isBinaryExpression(node) && node.operatorToken.getText();
  if (!ts.isBinaryExpression(node) || (operator !== '&&' && operator !== '||')) {
    const value = evaluate(node, scope);
    return value.kind === 'constant' ? Boolean(value.value) : scope.frame.truth(value);
  }
  const left = condition(node.left, scope);
  if (typeof left === 'boolean') return left === (operator === '&&') ? condition(node.right, scope) : left;
  const right = codeOf(condition(node.right, scope));
  const [yes, no] = operator === '&&' ? [right, codeOf(false)] : [codeOf(true), right];
  return `(if (result i32) ${left} (then ${yes}) (else ${no}))`;
}

export function codeOf(test: string | boolean): string {
  return typeof test === 'boolean' ? `(i32.const ${Number(test)})` : test;
}

function translate(node: ts.Expression, scope: Scope): Value {
  if (ts.isNumericLiteral(node)) return constant(Number(node.text));
  if (ts.isStringLiteral(node)) return constant(node.text);
  // Text serves only messages, which compiled code leaves to JavaScript.
  if (ts.isTemplateExpression(node)) return constant('');
  if (node.kind === SyntaxKind.TrueKeyword) return constant(true);
  if (node.kind === SyntaxKind.FalseKeyword) return constant(false);
  if (node.kind === SyntaxKind.ThisKeyword) return scope.find('this') ?? refuse('this outside a method');
  if (ts.isParenthesizedExpression(node) || ts.isNonNullExpression(node) || ts.isAsExpression(node)) {
    return evaluate(node.expression, scope);
  }
  if (ts.isIdentifier(node)) return scope.find(node.text) ?? declared(node, scope);
  if (ts.isArrowFunction(node)) return scope.closure(node);
  if (ts.isArrayLiteralExpression(node) || ts.isObjectLiteralExpression(node)) return literal(node, scope);
  if (ts.isPropertyAccessExpression(node)) return property(node, scope);
  if (ts.isElementAccessExpression(node)) return element(node, scope);
  if (ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node)) return unaryExpression(node, scope);
  if (ts.isBinaryExpression(node)) return binaryExpression(node, scope);
  if (ts.isCallExpression(node)) return call(node, scope);
  if (ts.isConditionalExpression(node)) {
    const test = condition(node.condition, scope);
    if (typeof test === 'boolean') return evaluate(test ? node.whenTrue : node.whenFalse, scope);
    return choice(test, evaluate(node.whenTrue, scope), evaluate(node.whenFalse, scope));
  }
  const type = ts.isNewExpression(node) && ELEMENTS[node.expression.getText()];
  if (type && node.arguments?.length === 1)
    return newArray(scope.frame, type, evaluate(node.arguments[0], scope), node);
  return refuse('this expression');
}

/** A global, or a function or a constant at the top of a module. */
function declared(name: ts.Identifier, scope: Scope): Value {
  if (Object.hasOwn(GLOBALS, name.text)) return constant(GLOBALS[name.text]);
  const { checker, files } = scope.frame.compilation;
  const symbol = checker.getSymbolAtLocation(name);
  const node = (symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol)
    ?.valueDeclaration;
  if (node) files.add(node.getSourceFile().fileName);
  if (node && ts.isFunctionDeclaration(node)) return scope.top().closure(node);
  const isConstant = node && ts.isVariableDeclaration(node) && node.parent.flags & ts.NodeFlags.Const;
  if (isConstant && node.initializer && ts.isSourceFile(node.parent.parent.parent)) {
    return evaluate(node.initializer, scope.top());
  }
  return refuse('a name that is no parameter, function or constant');
}

function literal(node: ts.ArrayLiteralExpression | ts.ObjectLiteralExpression, scope: Scope): Value {
  const entries = ts.isArrayLiteralExpression(node)
    ? node.elements.map((item, place) => [place, evaluate(item, scope)])
    : node.properties.map((field) => {
        if (ts.isShorthandPropertyAssignment(field)) return [field.name.text, evaluate(field.name, scope)];
        return ts.isPropertyAssignment(field)
          ? [field.name.getText(), evaluate(field.initializer, scope)]
          : refuse('this field');
      });
  return { kind: 'literal', fields: Object.fromEntries(entries) };
}

function property(node: ts.PropertyAccessExpression, scope: Scope): Value {
  const { checker, files } = scope.frame.compilation;
  const enumerated = checker.getConstantValue(node);
  if (enumerated === undefined) return member(evaluate(node.expression, scope), node.name.text, scope);
  files.add(checker.getSymbolAtLocation(node)!.valueDeclaration!.getSourceFile().fileName);
  return constant(enumerated);
}

function element(node: ts.ElementAccessExpression, scope: Scope): Value {
  const [owner, index] = [evaluate(node.expression, scope), evaluate(node.argumentExpression, scope)];
  if (owner.kind === 'array') return load(owner, addressOf(scope.frame, owner, index, node));
  return index.kind === 'constant' ? member(owner, String(index.value), scope) : refuse('an index into this');
}

/** What is assigned to: its present value, and how to write it. Code that must run first is added to `steps`. */
function target(node: ts.Expression, scope: Scope, steps: string[]): { old: Value; write: (value: Value) => string } {
  const { frame } = scope;
  if (!ts.isElementAccessExpression(node)) {
    const old = runTime(evaluate(node, scope));
    return { old, write: (value) => frame.assign(old, value) };
  }
  const array = evaluate(node.expression, scope);
  if (array.kind !== 'array') return refuse('an index into this');
  const { code } = frame.hold(boolean(addressOf(frame, array, evaluate(node.argumentExpression, scope), node)), steps);
  return { old: load(array, code), write: (value) => store(frame, array, code, value) };
}

function unaryExpression(node: ts.PrefixUnaryExpression | ts.PostfixUnaryExpression, scope: Scope): Value {
  const { frame } = scope;
  const operator = ts.tokenToString(node.operator)!;
  if (operator === '-') return negated(evaluate(node.operand, scope));
  if (operator === '!') {
    const test = condition(node.operand, scope);
    return typeof test === 'boolean' ? constant(!test) : boolean(`(i32.eqz ${test})`);
  }
  if (operator === '~') return binary(frame, '^', evaluate(node.operand, scope), constant(-1));
  if (operator === '+') return refuse('a unary +');
  const steps: string[] = [];
  const { old, write } = target(node.operand, scope, steps);
  const before = frame.hold(old, steps);
  steps.push(write(binary(frame, operator[0], before, constant(1))));
  return after(steps, ts.isPostfixUnaryExpression(node) ? before : old);
}

function binaryExpression(node: ts.BinaryExpression, scope: Scope): Value {
  const { frame } = scope;
  const { kind } = node.operatorToken;
  const operator = node.operatorToken.getText();
  const right = (): Value => evaluate(node.right, scope);
  if (kind >= SyntaxKind.FirstAssignment && kind <= SyntaxKind.LastAssignment) {
    const plain = operator === '=' && right();
    if (plain === TRAP) return TRAP;
    const steps: string[] = [];
    const { old, write } = target(node.left, scope, steps);
    const result = frame.hold(plain || combine(frame, operator.slice(0, -1), old, right), steps);
    return after([...steps, write(result)], result);
  }
  if (operator === ',') return after([effectOf(evaluate(node.left, scope))], right());
  if (operator === '??') return choice(presenceOf(node.left, scope), evaluate(node.left, scope), right());
  return combine(frame, operator, evaluate(node.left, scope), right);
}

function combine(frame: Frame, operator: string, left: Value, right: () => Value): Value {
  if (operator !== '&&' && operator !== '||') return binary(frame, operator, left, right());
  if (left.kind === 'constant') return Boolean(left.value) === (operator === '&&') ? right() : left;
  const steps: string[] = [];
  const first = frame.hold(left, steps);
  const [yes, no] = operator === '&&' ? [right(), first] : [first, right()];
  return after(steps, choice(frame.truth(first), yes, no));
}

/** Whether the last `?.` of a chain finds its object. */
function presenceOf(node: ts.Expression, scope: Scope): string {
  if (!ts.isOptionalChain(node)) return refuse('?? without ?.');
  const isLast = !ts.isNonNullChain(node) && node.questionDotToken;
  return isLast ? codeOf(condition(node.expression, scope)) : presenceOf(node.expression, scope);
}

/** Whether a call is of `leaveWasm`, of a function that begins with that, or of one that only throws. */
function leavesWasm(node: ts.CallExpression, { checker, files }: Compilation): boolean {
  const isMarker = (call: ts.Node): boolean => ts.isCallExpression(call) && call.expression.getText() === 'leaveWasm';
  if (isMarker(node)) return true;
  const declaration = checker.getResolvedSignature(node)?.getDeclaration();
  if (!declaration) return false;
  const body = 'body' in declaration ? declaration.body : undefined;
  const first = body && ts.isBlock(body) ? body.statements[0] : undefined;
  const leaves =
    declaration.type?.kind === SyntaxKind.NeverKeyword ||
    (first !== undefined && ts.isExpressionStatement(first) && isMarker(first.expression));
  if (leaves) files.add(declaration.getSourceFile().fileName);
  return leaves;
}

function call(node: ts.CallExpression, scope: Scope): Value {
  const { frame } = scope;
  if (leavesWasm(node, frame.compilation)) return TRAP;
  const args = node.arguments.map((argument) => evaluate(argument, scope));
  const callee = node.expression;
  if (ts.isPropertyAccessExpression(callee)) {
    const owner = evaluate(callee.expression, scope);
    if (owner.kind === 'array') return arrayMethod(frame, owner, callee.name.text, args, node);
    if (owner.kind === 'constant' && (owner.value === Math || owner.value === Number)) {
      return builtIn(frame, owner.value, callee.name.text, args);
    }
  }
  const value = evaluate(callee, scope);
  return value.kind === 'function' ? value.inline(args) : refuse('a function that is not known at build time');
}
