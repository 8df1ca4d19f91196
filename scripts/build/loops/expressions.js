// Translates expressions to values.
import ts from 'typescript';
import { binary, builtIn, choice, unary } from './arithmetic.js';
import { inline } from './statements.js';
import {
  after,
  assign,
  boolean,
  constant,
  ELEMENTS,
  hold,
  isScalar,
  number,
  pathValue,
  real,
  refuse,
} from './values.js';
import { runTime, Scope, TRAP, truth, whole } from './values.js';

const { SyntaxKind } = ts;
const GLOBALS = { Infinity, NaN, undefined, Math, Number };

export function evaluate(node, scope) {
  try {
    return translate(node, scope) ?? refuse(node, 'this expression');
  } catch (error) {
    return error instanceof TypeError ? refuse(node, `this expression (${error.message})`) : raise(error);
  }
}

function raise(error) {
  throw error;
}

/** Code that is nonzero where the expression is truthy, or true or false if that is known now. */
export function condition(node, scope) {
  if (ts.isParenthesizedExpression(node)) return condition(node.expression, scope);
  const operator = ts.isBinaryExpression(node) && node.operatorToken.getText();
  if (operator !== '&&' && operator !== '||') {
    const value = evaluate(node, scope);
    return value.kind === 'constant' ? Boolean(value.value) : truth(scope.frame, value);
  }
  const left = condition(node.left, scope);
  if (typeof left === 'boolean') return left === (operator === '&&') ? condition(node.right, scope) : left;
  const right = codeOf(condition(node.right, scope));
  const [yes, no] = operator === '&&' ? [right, codeOf(false)] : [codeOf(true), right];
  return `(if (result i32) ${left} (then ${yes}) (else ${no}))`;
}

export function codeOf(test) {
  return typeof test === 'boolean' ? `(i32.const ${Number(test)})` : test;
}

/** A field of an object, an element of a literal, or a method. */
export function member(owner, name, scope) {
  const { frame } = scope;
  if (owner.kind === 'constant') return constant(owner.value[name]);
  if (owner.kind === 'record') return owner.fields[name];
  if (owner.element) return name === 'length' ? frame.arrayInput(owner.path).length : undefined;
  const symbol = owner.type.getProperty(name);
  const type = frame.checker.getTypeOfSymbol(symbol);
  const node = symbol.valueDeclaration;
  if (frame.implementations.has(type.symbol)) return frame.implementations.get(type.symbol);
  const isGetter = node && ts.isGetAccessor(node) && isScalar(type);
  if (!isGetter && !(symbol.flags & ts.SymbolFlags.Method)) return pathValue(frame, `${owner.path}.${name}`, type);
  const method = { kind: 'function', node, scope: new Scope(frame) };
  method.scope.define('this', owner);
  return isGetter ? inline(method, []) : method;
}

function translate(node, scope) {
  const { frame } = scope;
  switch (node.kind) {
    case SyntaxKind.NumericLiteral:
      return constant(Number(node.text));
    case SyntaxKind.TemplateExpression:
      // Text serves only messages, which compiled code leaves to JavaScript.
      return constant('');
    case SyntaxKind.StringLiteral:
      return constant(node.text);
    case SyntaxKind.TrueKeyword:
    case SyntaxKind.FalseKeyword:
      return constant(node.kind === SyntaxKind.TrueKeyword);
    case SyntaxKind.ParenthesizedExpression:
    case SyntaxKind.NonNullExpression:
    case SyntaxKind.AsExpression:
      return evaluate(node.expression, scope);
    case SyntaxKind.ThisKeyword:
      return scope.find('this');
    case SyntaxKind.Identifier:
      return scope.find(node.text) ?? (node.text in GLOBALS ? constant(GLOBALS[node.text]) : declared(node, frame));
    case SyntaxKind.ArrowFunction:
      return { kind: 'function', node, scope };
    case SyntaxKind.ArrayLiteralExpression:
      return { kind: 'record', fields: node.elements.map((element) => evaluate(element, scope)) };
    case SyntaxKind.ObjectLiteralExpression: {
      const fields = node.properties.map(({ name, initializer }) => [name.text, evaluate(initializer ?? name, scope)]);
      return { kind: 'record', fields: Object.fromEntries(fields) };
    }
    case SyntaxKind.PropertyAccessExpression: {
      const literal = frame.checker.getConstantValue(node);
      if (literal === undefined) return member(evaluate(node.expression, scope), node.name.text, scope);
      frame.files.add(frame.checker.getSymbolAtLocation(node).valueDeclaration.getSourceFile().fileName);
      return constant(literal);
    }
    case SyntaxKind.ElementAccessExpression: {
      const [array, index] = [evaluate(node.expression, scope), evaluate(node.argumentExpression, scope)];
      return array.element ? load(array, addressOf(frame, array, index)) : member(array, index.value, scope);
    }
    case SyntaxKind.PrefixUnaryExpression:
    case SyntaxKind.PostfixUnaryExpression:
      return unaryExpression(node, scope);
    case SyntaxKind.BinaryExpression:
      return binaryExpression(node, scope);
    case SyntaxKind.ConditionalExpression: {
      const test = condition(node.condition, scope);
      if (typeof test === 'boolean') return evaluate(test ? node.whenTrue : node.whenFalse, scope);
      return choice(test, evaluate(node.whenTrue, scope), evaluate(node.whenFalse, scope));
    }
    case SyntaxKind.CallExpression:
      return call(node, scope);
    case SyntaxKind.NewExpression: {
      const array = temporary(frame, ELEMENTS[node.expression.text], evaluate(node.arguments[0], scope));
      return { ...array, code: arrayMethod(frame, array, 'fill', [constant(0)]).code };
    }
  }
}

/** A function or a constant at the top of a module. */
function declared(identifier, frame) {
  const { checker } = frame;
  const symbol = checker.getSymbolAtLocation(identifier);
  const node = (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol).valueDeclaration;
  frame.files.add(node.getSourceFile().fileName);
  if (ts.isFunctionDeclaration(node)) return { kind: 'function', node, scope: new Scope(frame) };
  const isConstant = node.parent.flags & ts.NodeFlags.Const && ts.isSourceFile(node.parent.parent.parent);
  return isConstant ? evaluate(node.initializer, new Scope(frame)) : refuse(identifier, 'what inWasm is not given');
}

function addressOf(frame, array, index) {
  const offset = `(i32.shl ${whole(frame, index)} (i32.const ${array.element.shift}))`;
  return `(i32.add ${frame.arrayInput(array.path).address.code} ${offset})`;
}

function load({ element }, address) {
  return number(element.type, `(${element.load} ${address})`, element.type === 'i32' ? [] : null);
}

/** What is assigned to: its present value, and how to write it. Code that must run first is added to `steps`. */
function target(node, scope, steps) {
  const { frame } = scope;
  if (!ts.isElementAccessExpression(node)) {
    const local = evaluate(node, scope);
    return local.name ? { old: local, write: (value) => assign(frame, local, value) } : refuse(node, 'this target');
  }
  const array = evaluate(node.expression, scope);
  const address = hold(frame, boolean(addressOf(frame, array, evaluate(node.argumentExpression, scope))), steps).code;
  frame.arrayInput(array.path).isWritten = true;
  const { store, type } = array.element;
  const write = (value) => `(${store} ${address} ${type === 'f64' ? real(value) : whole(frame, value)})`;
  return { old: load(array, address), write };
}

function unaryExpression(node, scope) {
  const { frame } = scope;
  const operator = ts.tokenToString(node.operator);
  if (operator === '-') return unary(frame, operator, evaluate(node.operand, scope));
  if (operator === '!') {
    const test = condition(node.operand, scope);
    return unary(frame, operator, typeof test === 'boolean' ? constant(test) : boolean(test));
  }
  if (operator === '~') return binary(frame, '^', evaluate(node.operand, scope), constant(-1));
  if (operator === '+') return undefined;
  const steps = [];
  const { old, write } = target(node.operand, scope, steps);
  const before = hold(frame, old, steps);
  steps.push(write(binary(frame, operator[0], before, constant(1))));
  return after(steps, ts.isPostfixUnaryExpression(node) ? before : old);
}

function binaryExpression(node, scope) {
  const { frame } = scope;
  const { kind } = node.operatorToken;
  const operator = ts.tokenToString(kind);
  const steps = [];
  const right = () => evaluate(node.right, scope);
  if (kind >= SyntaxKind.FirstAssignment && kind <= SyntaxKind.LastAssignment) {
    const plain = operator === '=' && right();
    if (plain === TRAP) return TRAP;
    const { old, write } = target(node.left, scope, steps);
    const value = plain || combine(frame, operator.slice(0, -1), old, right);
    const result = hold(frame, value, steps);
    return after([...steps, write(result)], result);
  }
  if (operator === ',') return after([effectOf(evaluate(node.left, scope))], right());
  if (operator === '??') return choice(presenceOf(node.left, scope), evaluate(node.left, scope), right());
  return combine(frame, operator, evaluate(node.left, scope), right);
}

function combine(frame, operator, left, right) {
  if (operator !== '&&' && operator !== '||') return binary(frame, operator, left, right());
  if (left.kind === 'constant') return Boolean(left.value) === (operator === '&&') ? right() : left;
  const steps = [];
  const first = hold(frame, left, steps);
  const [yes, no] = operator === '&&' ? [right(), first] : [first, right()];
  return after(steps, choice(truth(frame, first), yes, no));
}

/** Whether the last `?.` of a chain finds its object. */
function presenceOf(node, scope) {
  if (!node.expression) refuse(node, '?? without ?.');
  return node.questionDotToken ? codeOf(condition(node.expression, scope)) : presenceOf(node.expression, scope);
}

/** The code of a value that is not used. */
export function effectOf(value) {
  return value.kind === 'number' && value !== TRAP ? `(drop ${value.code})` : (value.code ?? '');
}

/** Whether a call is of `leaveWasm`, of a function that begins with that, or of one that only throws. */
function leavesWasm(node, { checker, files }) {
  const isMarker = (call) => call?.expression?.text === 'leaveWasm';
  if (isMarker(node)) return true;
  const declaration = checker.getResolvedSignature(node).getDeclaration();
  const leaves =
    declaration?.type?.kind === SyntaxKind.NeverKeyword || isMarker(declaration?.body?.statements?.[0]?.expression);
  if (leaves) files.add(declaration.getSourceFile().fileName);
  return leaves;
}

function call(node, scope) {
  const callee = node.expression;
  if (leavesWasm(node, scope.frame)) return TRAP;
  const values = node.arguments.map((argument) => evaluate(argument, scope));
  const result = builtIn(scope.frame, callee.getText(), values);
  if (result) return result;
  const owner = ts.isPropertyAccessExpression(callee) && evaluate(callee.expression, scope);
  if (owner.element) return arrayMethod(scope.frame, owner, callee.name.text, values);
  const inlined = evaluate(callee, scope);
  return inlined.kind === 'function' && inlined.node.body ? inline(inlined, values) : undefined;
}

/** An array that lasts for the call. Its length must be one of the inputs, so that the caller can make room. */
function temporary(frame, element, length) {
  return { kind: 'object', element, path: frame.temporary(length.input?.path ?? length.origin.path) };
}

/** `slice()`, `fill(0)`, and `set` with an array of the same type. */
function arrayMethod(frame, array, name, [argument, ...others]) {
  if (name === 'slice' && !argument) {
    const copy = temporary(frame, array.element, frame.arrayInput(array.path).length);
    return { ...copy, code: arrayMethod(frame, copy, 'set', [array]).code };
  }
  const bytes = ({ path }) => `(i32.shl ${frame.arrayInput(path).length.code} (i32.const ${array.element.shift}))`;
  const input = frame.arrayInput(array.path);
  input.isWritten = true;
  if (others.length > 0) return undefined;
  if (name === 'fill' && runTime(argument).code === '(i32.const 0)') {
    return { kind: 'void', code: `(memory.fill ${input.address.code} (i32.const 0) ${bytes(array)})` };
  }
  if (name !== 'set' || argument.element !== array.element) return undefined;
  const source = frame.arrayInput(argument.path).address.code;
  return { kind: 'void', code: `(memory.copy ${input.address.code} ${source} ${bytes(argument)})` };
}
