// Variables or constraints that share a name and differ in their indices, as ship[Leeds,3] and ship[York,1] do.

export interface Family {
  readonly name: string;
  /** Positions in the model, ascending. */
  readonly members: number[];
}

/** As Karush, Pyomo and AMPL write indices, and as LP writers do: `x[1,2]`, `block[1].x[2]`, `x(1,2)`. */
const BRACKETS = /\[([^[\]]*)\]|\(([^()]*)\)/g;
/** Without brackets, trailing numbers are the indices: `x12`, `x_1_2`. */
const TRAILING = /^(.*?\p{L})[_.]?(\d+(?:[_.]\d+)*)$/u;

export function stemOf(name: string): string {
  const stem = name.replace(BRACKETS, '');
  return stem !== name ? stem || name : (TRAILING.exec(name)?.[1] ?? name);
}

export function indicesOf(name: string): string[] {
  const bracketed = Array.from(name.matchAll(BRACKETS), ([, square, round]) => (square ?? round).split(','));
  const indices = bracketed.length > 0 ? bracketed.flat() : (TRAILING.exec(name)?.[2].split(/[_.]/) ?? []);
  return indices.map((index) => index.trim().replace(/^'(.*)'$/, '$1'));
}

/** In the order in which they first appear. A name without indices is a family of one. */
export function familiesOf(count: number, nameOf: (index: number) => string): Family[] {
  const families = new Map<string, Family>();
  for (let index = 0; index < count; index++) {
    const name = stemOf(nameOf(index));
    if (!families.has(name)) families.set(name, { name, members: [] });
    families.get(name)!.members.push(index);
  }
  return [...families.values()];
}
