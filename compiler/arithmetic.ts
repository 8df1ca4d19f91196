// JavaScript's operators and Math functions, with the same bits.
import type { Frame } from './frame.js';
import { after, boolean, constant, number, real, refuse, runTime, type NumberValue, type Value } from './values.js';

/** The number of arguments of each. */
const IMPORTED: Record<string, number> = { log: 1, pow: 2 };

/** The engine's own functions, so that a loop gives the same result compiled or not. */
export const MATH_IMPORTS = Object.entries(IMPORTED)
  .map(([name, count]) => `(import "Math" "${name}" (func $${name} (param${' f64'.repeat(count)}) (result f64)))`)
  .join(' ');

type Instructions = Partial<Record<string, string>>;
const EXACT: Instructions = { '+': 'add', '-': 'sub', '*': 'mul' };
const COMPARISONS: Instructions = { '<': 'lt', '<=': 'le', '>': 'gt', '>=': 'ge', '===': 'eq', '!==': 'ne' };
const BITWISE: Instructions = {
  '&': 'and',
  '|': 'or',
  '^': 'xor',
  '<<': 'shl',
  '>>': 'shr_s',
  '>>>': 'shr_u',
  '%': 'rem_s',
};

function joined(a: NumberValue, b: NumberValue): NumberValue['from'] {
  return a.from && b.from ? [...a.from, ...b.from] : null;
}

export function binary(frame: Frame, operator: string, left: Value, right: Value): Value {
  if (left.kind === 'constant' && right.kind === 'constant') {
    return constant(new Function('a', 'b', `return a ${operator} b`)(left.value, right.value));
  }
  const [a, b] = [runTime(left), runTime(right)];
  const isWhole = a.type === 'i32' && b.type === 'i32';
  const type = isWhole ? 'i32' : 'f64';
  const operands = isWhole ? `${a.code} ${b.code}` : `${real(a)} ${real(b)}`;
  if (EXACT[operator]) return number(type, `(${type}.${EXACT[operator]} ${operands})`, joined(a, b));
  if (COMPARISONS[operator]) {
    return boolean(`(${type}.${COMPARISONS[operator]}${isWhole && operator.length < 3 ? '_s' : ''} ${operands})`);
  }
  const isByZero = right.kind === 'constant' && right.value === 0;
  if (operator === '>>>' && isByZero) return number('f64', `(f64.convert_i32_u ${frame.whole(left)})`);
  // x | 0 says that x may not be whole.
  if (operator === '|' && isByZero) return number('i32', frame.whole({ ...a, from: [] }), []);
  if (BITWISE[operator])
    return number('i32', `(i32.${BITWISE[operator]} ${frame.whole(left)} ${frame.whole(right)})`, []);
  if (operator === '/') return number('f64', `(f64.div ${real(a)} ${real(b)})`);
  return operator === '**' ? number('f64', `(call $pow ${real(a)} ${real(b)})`) : refuse(`the operator ${operator}`);
}

export function negated(value: Value): Value {
  if (value.kind === 'constant') return constant(-Number(value.value));
  const { type, code, from } = runTime(value);
  return number(type, type === 'f64' ? `(f64.neg ${code})` : `(i32.sub (i32.const 0) ${code})`, from);
}

export function choice(condition: string, first: Value, second: Value): NumberValue {
  const [a, b] = [runTime(first), runTime(second)];
  const type = a.type === b.type ? a.type : 'f64';
  const [yes, no] = a.type === b.type ? [a.code, b.code] : [real(a), real(b)];
  const code = `(if (result ${type}) ${condition} (then ${yes}) (else ${no}))`;
  return { ...number(type, code, joined(a, b)), isBoolean: a.isBoolean && b.isBoolean };
}

/** WebAssembly's own max and min are slow, so they are left the ties and the NaNs. */
function extreme(frame: Frame, name: 'max' | 'min', first: Value, second: Value): Value {
  const steps: string[] = [];
  const [a, b] = [frame.hold(first, steps), frame.hold(second, steps)];
  const beats = (p: Value, q: Value): string => runTime(binary(frame, name === 'max' ? '>' : '<', p, q)).code;
  const isWhole = a.type === 'i32' && b.type === 'i32';
  const tie = isWhole ? b : number('f64', `(f64.${name} ${real(a)} ${real(b)})`, []);
  return after(steps, choice(beats(a, b), a, choice(beats(b, a), b, tie)));
}

/** A call of a function of `Math` or `Number`. */
export function builtIn(frame: Frame, owner: object, name: string, args: readonly Value[]): Value {
  if (args.every((arg) => arg.kind === 'constant')) {
    return constant(Reflect.get(owner, name)(...args.map(({ value }) => value)));
  }
  if (name === 'max' || name === 'min') return args.reduce((a, b) => extreme(frame, name, a, b));
  if (name === 'imul') return number('i32', `(i32.mul ${args.map((arg) => frame.whole(arg)).join(' ')})`, []);
  const operands = args.map(real).join(' ');
  if (IMPORTED[name]) return number('f64', `(call $${name} ${operands})`);
  if (['abs', 'sqrt', 'floor', 'ceil'].includes(name)) return number('f64', `(f64.${name} ${operands})`);
  if (name === 'fround') return number('f64', `(f64.promote_f32 (f32.demote_f64 ${operands}))`);
  if (name === 'isFinite') return boolean(`(f64.lt (f64.abs ${operands}) (f64.const inf))`);
  const steps: string[] = [];
  const x = real(frame.hold(args[0], steps));
  if (name === 'isNaN') return after(steps, boolean(`(f64.ne ${x} ${x})`));
  if (name !== 'isInteger') return refuse(`the function ${name}`);
  return after(steps, boolean(`(f64.eq (f64.sub ${x} (f64.trunc ${x})) (f64.const 0))`));
}
