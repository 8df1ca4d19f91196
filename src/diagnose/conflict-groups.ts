import type { Conflict } from './deletion-filter.js';
import type { Examined, Finding } from './diagnosis.js';
import { familiesOf, type Family } from './families.js';
import { listed, nameOfPart } from './wording.js';

/** The members of a conflict that belong to one family. */
export interface ConflictGroup {
  readonly about: 'constraint' | 'variable';
  readonly family: Family;
  readonly members: readonly number[];
  /** 1 if all are active at their upper limits, −1 if all at their lower ones, and otherwise 0. */
  readonly side: number;
}

/** If every family has fewer members in the conflict, the findings are listed one by one. */
const WORTH_GROUPING = 4;

/** Constraints first, and within each kind in the conflict's order. */
export function groupsOf(subject: Examined, { members, weights }: Conflict): ConflictGroup[] {
  const { n, m } = subject.problem;
  const kinds = [
    { about: 'constraint', first: 0, count: m },
    { about: 'variable', first: m, count: n },
  ] as const;
  return kinds.flatMap(({ about, first, count }) => {
    const own = members.map((item) => item - first).filter((index) => index >= 0 && index < count);
    const nameOf = (index: number): string => nameOfPart(subject, { about, index });
    const families = familiesOf(own.length > 0 ? count : 0, nameOf);
    const familyOf = new Map(families.flatMap((family) => family.members.map((index) => [index, family])));
    const isOwn = new Set(own);
    return Array.from(new Set(own.map((index) => familyOf.get(index)!)), (family) => {
      const indices = family.members.filter((index) => isOwn.has(index));
      const sides = new Set(indices.map((index) => Math.sign(weights.get(first + index)!)));
      return { about, family, members: indices, side: sides.size === 1 ? [...sides][0] : 0 };
    });
  });
}

/** A sentence for each group, or undefined if the findings need none. */
export function groupSentences(
  subject: Examined,
  groups: readonly ConflictGroup[],
  findings: readonly Finding[],
): string[] | undefined {
  if (groups.every(({ members }) => members.length < WORTH_GROUPING)) return undefined;
  return groups.map(({ about, family, members, side }) => {
    if (members.length === 1) return findings.find((each) => each.about === about && each.index === members[0])!.text;
    const isAll = members.length === family.members.length;
    const share = isAll ? `all ${members.length}` : `${members.length} of the ${family.members.length}`;
    const which = isAll ? '' : `: ${listed(members.map((index) => nameOfPart(subject, { about, index })))}`;
    if (about === 'constraint') return `${share.replace('all', 'All')} ${family.name} constraints${which}.`;
    return `The ${['lower ', '', 'upper '][side + 1]}bounds of ${share} ${family.name} variables${which}.`;
  });
}
