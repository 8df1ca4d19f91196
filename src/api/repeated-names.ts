import type { Names } from '../graph/algebraic-model.js';

/** A warning for variables that share a name, and one for constraints. */
export function repeatedNames({ variables = [], rows = [] }: Names): string[] {
  return Object.entries({ variable: variables, constraint: rows }).flatMap(([kind, names]) => {
    const seen = new Set<string>();
    const repeated = new Set<string>();
    for (const name of names) if (seen.size === seen.add(name).size) repeated.add(name);
    if (repeated.size === 0) return [];
    const [first] = repeated;
    const others = repeated.size > 1 ? `, and ${repeated.size - 1} more of their names are repeated` : '';
    return `More than one ${kind} is named ${first}${others}. Logs, diagnoses and files cannot tell them apart.`;
  });
}
