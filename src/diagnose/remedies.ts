// The smallest changes of limits that give an infeasible model a solution.
import type { Problem } from '../core/problem.js';
import type { Task } from '../core/task.js';
import type { ConflictGroup } from './conflict-groups.js';
import type { Examined, Remedy } from './diagnosis.js';
import { familiesOf } from './families.js';
import { Prober, type Weights } from './prober.js';
import { indicesWhere } from './select.js';
import { brief, listed, nameOfPart } from './wording.js';

/** Each family costs a solve of the whole model. */
const MOST_FAMILIES = 4;
/** A change below this share of the largest is a zero that the barrier has kept positive. */
const NEGLIGIBLE = 1e-5;
/** A change is rounded up to so many digits, after its relative error from the solve is taken off. */
const DIGITS = 4;
const SOLVE_ERROR = 1e-7;

type Change = Remedy['changes'][number];

/**
 * For each family in the conflict, the least total change of its limits that lets the whole model be met. If no family
 * can do that alone, the least change of any constraints' limits.
 */
export function* findRemedies(subject: Examined, groups: readonly ConflictGroup[], prober: Prober): Task<Remedy[]> {
  const { m } = subject.problem;
  const remedies: Remedy[] = [];
  for (const { about, family } of groups
    .filter((group) => isNegotiable(subject.problem, group))
    .slice(0, MOST_FAMILIES)) {
    if (prober.exhausted && remedies.length > 0) break;
    const yielding = family.members.map((index) => (about === 'variable' ? m + index : index));
    remedies.push(...remedyOf(subject, yield* prober.leastShifts(yielding)));
  }
  if (remedies.length > 0) return remedies.sort((a, b) => a.amount - b.amount);
  return remedyOf(subject, yield* prober.leastShifts(indicesWhere(m, () => true)));
}

/** Whether a remedy may move these limits. Nonnegativity and the bounds of a binary variable may not. */
function isNegotiable({ lower, upper, integer }: Problem, { about, members, side }: ConflictGroup): boolean {
  const isBinary = (j: number): boolean => integer[j] === 1 && lower[j] === 0 && upper[j] === 1;
  return about === 'constraint' || !members.every((j) => isBinary(j) || (side < 0 && lower[j] === 0 && upper[j] > 0));
}

function remedyOf(subject: Examined, shifts: Weights | undefined): Remedy[] {
  const { m, lower, upper, rowLower, rowUpper } = subject.problem;
  const ranked = [...(shifts ?? [])].sort(([, a], [, b]) => Math.abs(b) - Math.abs(a));
  const needed = ranked.filter(([, shift]) => Math.abs(shift) > NEGLIGIBLE * Math.abs(ranked[0][1]));
  if (needed.length === 0) return [];
  const changes = needed.map(([item, shift]): Change => {
    const [about, index] = item < m ? (['constraint', item] as const) : (['variable', item - m] as const);
    const from = (item < m ? [rowLower, rowUpper] : [lower, upper])[Number(shift > 0)][index];
    const to = Number((from + Math.sign(shift) * roundedUp(Math.abs(shift))).toPrecision(15));
    return { about, index, name: nameOfPart(subject, { about, index }), from, to };
  });
  const amount = roundedUp(needed.reduce((sum, [, shift]) => sum + Math.abs(shift), 0));
  return [{ text: sentenceOf(changes, amount), amount, changes }];
}

function roundedUp(size: number): number {
  const unit = 10 ** (Math.floor(Math.log10(size)) + 1 - DIGITS);
  return Number((Math.ceil((size * (1 - SOLVE_ERROR)) / unit) * unit).toPrecision(DIGITS));
}

function sentenceOf(changes: readonly Change[], amount: number): string {
  const rises = changes.filter(({ from, to }) => to > from).length;
  const verb = rises === changes.length ? 'Raise' : rises === 0 ? 'Lower' : 'Move';
  const [{ about, name }] = changes;
  const limit = about === 'variable' ? 'bound' : 'limit';
  const step = ({ from, to }: Change): string => `from ${brief(from, 15)} to ${brief(to, 15)}`;
  if (changes.length === 1) return `${verb} the ${limit} of ${name} by ${brief(amount)}, ${step(changes[0])}.`;
  const stems = listed(familiesOf(changes.length, (k) => changes[k].name).map((family) => family.name));
  return `${verb} ${changes.length} ${limit}s of ${stems} by ${brief(amount)} in all, such as ${name} ${step(changes[0])}.`;
}
