// The locals of one compiled function. Its inputs are the numbers and arrays that it reaches from its arguments, each
// named by a path such as 0.model.gap. The caller writes them to slots of eight bytes from address 0 on.

/** As many as `SLOT_BYTES` in src/wasm/heap.ts has room for. */
const MOST_INPUTS = 256;

export class Frame {
  /** A field whose type is an abstract class is taken to be the argument that extends it. */
  implementations = new Map();
  #locals = [];
  #inputs = new Map();
  /** For each local, what each value assigned to it is made of; see `Value.from`. */
  #assigned = new Map();
  #demanded = new Set();
  #labels = 0;

  /** `whole` names the locals that are 32-bit integers. `files` collects the sources that were read. */
  constructor(checker, files, whole) {
    Object.assign(this, { checker, files, whole });
  }

  label() {
    return `$label${this.#labels++}`;
  }

  /** A new local, as a value. Booleans are integers, and numbers are doubles unless they are known to be whole. */
  local(isBoolean = false) {
    const name = `$${this.#locals.length}`;
    const type = isBoolean || this.whole.has(name) ? 'i32' : 'f64';
    this.#locals.push(`(local ${name} ${type})`);
    this.#assigned.set(name, []);
    return { kind: 'number', name, type, isBoolean, code: `(local.get ${name})`, from: [name] };
  }

  noteAssignment(name, from) {
    this.#assigned.get(name).push(from);
  }

  /** These locals go into an index, so they have to be whole. */
  demand(from) {
    for (const name of from ?? []) this.#demanded.add(name);
  }

  /** A number or, with `isBoolean`, whether what lies at the path is truthy. */
  scalarInput(path, isBoolean) {
    return this.#input(`${path} ${isBoolean}`, () => ({ path, value: this.local(isBoolean) }));
  }

  arrayInput(path) {
    return this.#input(path, () => {
      const [address, length] = [this.local(true), this.local(true)];
      return { path, address, length: { ...length, isBoolean: false, from: [], input: { path: `${path}.length` } } };
    });
  }

  /** Room for an array whose length lies at a path. Returns the new array's own path. */
  temporary(lengthPath) {
    const path = `temporary ${this.#inputs.size}`;
    this.arrayInput(path).lengthPath = lengthPath;
    return path;
  }

  /** A local is whole if all that is assigned to it is, and either an index needs it or it never changes. */
  wholeNumbers() {
    const demanded = this.#demanded;
    for (const name of demanded) for (const from of this.#assigned.get(name)) this.demand(from);
    const inputs = new Set([...this.#inputs.values()].map(({ value }) => value?.name));
    const isFixed = (name) => !inputs.has(name) && this.#assigned.get(name).length === 1;
    const whole = new Set([...this.#assigned.keys()].filter((name) => demanded.has(name) || isFixed(name)));
    for (let size = Infinity; whole.size < size;) {
      size = whole.size;
      for (const name of whole) {
        if (!this.#assigned.get(name).every((from) => from?.every((source) => whole.has(source)))) whole.delete(name);
      }
    }
    return whole;
  }

  /** Each input as a letter and its path: array, boolean, integer, real or temporary; upper case if it is written. */
  plan() {
    return [...this.#inputs.values()].map(({ path, value, isWritten, lengthPath }) => {
      if (lengthPath) return `t${lengthPath}`;
      const letter = !value ? 'a' : value.isBoolean ? 'b' : value.type === 'i32' ? 'i' : 'r';
      return (isWritten ? letter.toUpperCase() : letter) + path;
    });
  }

  /** The function that reads the slots, runs the body and writes back the numbers that it changed. */
  wrap(name, body) {
    if (this.#inputs.size > MOST_INPUTS) throw new Error(`The loop ${name} has more than ${MOST_INPUTS} inputs.`);
    const [reads, writes] = [[], []];
    [...this.#inputs.values()].forEach(({ value, address, length, isWritten }, slot) => {
      const at = `(i32.const ${8 * slot})`;
      if (!value) {
        reads.push(`(local.set ${address.name} (i32.load ${at})) (local.set ${length.name} (i32.load offset=4 ${at}))`);
        return;
      }
      reads.push(`(local.set ${value.name} (${value.type}.load ${at}))`);
      if (isWritten) writes.push(`(${value.type}.store ${at} ${value.code})`);
    });
    return `(func $${name} (export "${name}") (result f64) (local $result f64) ${this.#locals.join(' ')}
      ${reads.join(' ')} (local.set $result ${body}) ${writes.join(' ')} (local.get $result))`;
  }

  #input(key, create) {
    if (!this.#inputs.has(key)) this.#inputs.set(key, create());
    return this.#inputs.get(key);
  }
}
