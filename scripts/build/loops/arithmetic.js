// JavaScript's operators and Math functions, with the same bits.
import { after, boolean, constant, hold, number, real, runTime, truth, whole } from './values.js';

const IMPORTED = { log: 1, pow: 2 };

/** The engine's own functions, so that a loop gives the same result compiled or not. */
export const IMPORTS = Object.entries(IMPORTED)
  .map(([name, count]) => `(import "Math" "${name}" (func $${name} (param${' f64'.repeat(count)}) (result f64)))`)
  .join(' ');

const EXACT = { '+': 'add', '-': 'sub', '*': 'mul' };
const COMPARISONS = { '<': 'lt', '<=': 'le', '>': 'gt', '>=': 'ge', '===': 'eq', '!==': 'ne' };
const BITWISE = { '&': 'and', '|': 'or', '^': 'xor', '<<': 'shl', '>>': 'shr_s', '>>>': 'shr_u', '%': 'rem_s' };

const joined = (a, b) => (a.from && b.from ? [...a.from, ...b.from] : null);

/** Undefined for an operator that is not supported. */
export function binary(frame, operator, left, right) {
  if (left.kind === 'constant' && right.kind === 'constant') {
    return constant(new Function('a', 'b', `return a ${operator} b`)(left.value, right.value));
  }
  const [a, b] = [runTime(left), runTime(right)];
  const isWhole = a.type === 'i32' && b.type === 'i32';
  const [type, operands] = isWhole ? ['i32', `${a.code} ${b.code}`] : ['f64', `${real(a)} ${real(b)}`];
  if (EXACT[operator]) return number(type, `(${type}.${EXACT[operator]} ${operands})`, joined(a, b));
  if (COMPARISONS[operator]) {
    return boolean(`(${type}.${COMPARISONS[operator]}${isWhole && operator.length < 3 ? '_s' : ''} ${operands})`);
  }
  if (operator === '>>>' && right.value === 0) return number('f64', `(f64.convert_i32_u ${whole(frame, left)})`);
  // x | 0 says that x may not be whole.
  if (operator === '|' && right.value === 0) return number('i32', whole(frame, { ...a, from: [] }), []);
  if (BITWISE[operator])
    return number('i32', `(i32.${BITWISE[operator]} ${whole(frame, left)} ${whole(frame, right)})`, []);
  if (operator === '/') return number('f64', `(f64.div ${real(a)} ${real(b)})`);
  return operator === '**' ? number('f64', `(call $pow ${real(a)} ${real(b)})`) : undefined;
}

export function unary(frame, operator, value) {
  if (value.kind === 'constant') return constant(operator === '-' ? -value.value : !value.value);
  if (operator === '!') return boolean(`(i32.eqz ${truth(frame, value)})`);
  return value.type === 'f64'
    ? number('f64', `(f64.neg ${value.code})`, value.from)
    : number('i32', `(i32.sub (i32.const 0) ${value.code})`, value.from);
}

export function choice(condition, first, second) {
  const [a, b] = [runTime(first), runTime(second)];
  const [type, codes] = a.type === b.type ? [a.type, [a.code, b.code]] : ['f64', [real(a), real(b)]];
  const code = `(if (result ${type}) ${condition} (then ${codes[0]}) (else ${codes[1]}))`;
  return { ...number(type, code, joined(a, b)), isBoolean: a.isBoolean && b.isBoolean };
}

/** WebAssembly's own max and min are slow, so they are left the ties and the NaNs. */
function extreme(frame, name, first, second) {
  const steps = [];
  const [a, b] = [hold(frame, first, steps), hold(frame, second, steps)];
  const beats = (p, q) => binary(frame, name === 'max' ? '>' : '<', p, q).code;
  const isWhole = a.type === 'i32' && b.type === 'i32';
  const tie = isWhole ? b : number('f64', `(f64.${name} ${real(a)} ${real(b)})`, []);
  return after(steps, choice(beats(a, b), a, choice(beats(b, a), b, tie)));
}

/** A call such as Math.abs(x). Undefined if there is no such function. */
export function builtIn(frame, name, values) {
  const [owner, member] = name.split('.');
  if (owner !== 'Math' && owner !== 'Number') return undefined;
  if (values.every(({ kind }) => kind === 'constant')) {
    return constant(globalThis[owner][member](...values.map(({ value }) => value)));
  }
  if (member === 'max' || member === 'min') return values.reduce((a, b) => extreme(frame, member, a, b));
  if (member === 'imul') return number('i32', `(i32.mul ${values.map((value) => whole(frame, value)).join(' ')})`, []);
  const operands = values.map(real).join(' ');
  if (IMPORTED[member]) return number('f64', `(call $${member} ${operands})`);
  if (['abs', 'sqrt', 'floor', 'ceil'].includes(member)) return number('f64', `(f64.${member} ${operands})`);
  if (member === 'fround') return number('f64', `(f64.promote_f32 (f32.demote_f64 ${operands}))`);
  if (member === 'isFinite') return boolean(`(f64.lt (f64.abs ${operands}) (f64.const inf))`);
  const steps = [];
  const x = real(hold(frame, values[0], steps));
  if (member === 'isNaN') return after(steps, boolean(`(f64.ne ${x} ${x})`));
  if (member !== 'isInteger') return undefined;
  return after(steps, boolean(`(f64.eq (f64.sub ${x} (f64.trunc ${x})) (f64.const 0))`));
}
