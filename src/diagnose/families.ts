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
/** Fewer trailing numbers than this are indices only if they begin at 0 or 1. Those of NO2 and NO3 are not. */
const SURELY_NUMBERED = 4;

export function indicesOf(name: string): string[] {
  const bracketed = Array.from(name.matchAll(BRACKETS), ([, square, round]) => (square ?? round).split(','));
  const indices = bracketed.length > 0 ? bracketed.flat() : (TRAILING.exec(name)?.[2].split(/[_.]/) ?? []);
  return indices.map((index) => index.trim().replace(/^'(.*)'$/, '$1'));
}

/** In the order in which they first appear. A name without indices is a family of one, even beside others like it. */
export function familiesOf(count: number, nameOf: (index: number) => string): Family[] {
  const groups = new Map<string, Family & { isNumbered: boolean }>();
  for (let index = 0; index < count; index++) {
    const whole = nameOf(index);
    const bare = whole.replace(BRACKETS, '');
    const stem = bare === whole ? TRAILING.exec(whole)?.[1] : undefined;
    const name = stem ?? (bare || whole);
    const key = `${stem ? 'numbered' : bare === whole ? 'plain' : 'bracketed'} ${name}`;
    if (!groups.has(key)) groups.set(key, { name, members: [], isNumbered: stem !== undefined });
    groups.get(key)!.members.push(index);
  }
  const isSeries = (members: number[]): boolean =>
    members.length >= SURELY_NUMBERED ||
    (members.length > 1 && members.some((index) => Number(indicesOf(nameOf(index))[0]) <= 1));
  return [...groups.values()]
    .flatMap(({ name, members, isNumbered }) =>
      !isNumbered || isSeries(members)
        ? { name, members }
        : members.map((index) => ({ name: nameOf(index), members: [index] })),
    )
    .sort((a, b) => a.members[0] - b.members[0]);
}
