// What a system of differential equations has put into its model, from which a solve can state it on a finer mesh.
import { isCollection, itemsOf } from './collections.js';
import type { Draft, RowHandle } from './draft.js';
import { Constraint, type Expression, Formula, type Variable } from './handles.js';
import type { Course, Mesh } from './mesh.js';
import { Relation } from './relations.js';

/** The nesting that is looked through for relations, which ends a walk in circles. */
const DEEPEST = 6;

/** A value that one of the user's functions has given. That of a relation has limits, and the rows made of it. */
export interface Output {
  readonly body: Expression;
  readonly lower: number;
  readonly upper: number;
  readonly rows: readonly RowHandle[];
}

export type Call = (values: readonly Variable[], time: Expression) => Output[];

/** One of the user's functions, and what it gave at each collocation point. */
export interface Recording {
  /** Absent if it has declared variables or parameters, and so is about those points alone. */
  readonly call?: Call;
  readonly outputs: readonly (readonly Output[])[];
}

/** A formula that stands for an integral, or for a quantity at a place. */
export type Derived = { readonly integrand: Recording } | { readonly quantity: number; readonly place: Expression };

export interface Transcript {
  readonly name: string;
  readonly draft: Draft;
  readonly tolerance: number;
  /** How the intervals were given. */
  readonly given: 'none' | 'count' | 'lengths';
  /** Whether each state has an initial value, and neither a final one nor a start. */
  readonly isOpenEnded: boolean;
  readonly mesh: Mesh;
  readonly from: Expression;
  /** The time from one place to the next. */
  readonly step: Expression;
  /** Of each quantity. The states come first. */
  readonly names: readonly string[];
  readonly courses: readonly Course[];
  /** For each state, whether its definition sets its value at the beginning. */
  readonly hasInitial: readonly boolean[];
  readonly rates: Recording;
  /** By state and point. */
  readonly equations: readonly (readonly Constraint[])[];
  readonly paths: Recording[];
  /** By node. */
  readonly derived: Map<number, Derived>;
}

export function plainOutput(body: Expression): Output {
  return { body, lower: -Infinity, upper: Infinity, rows: [] };
}

/** Those that a function for `along` returns, or adds to the model itself. */
export function relationsOf(draft: Draft, call: () => unknown): Output[] {
  const m = draft.constraints.length;
  const returned = call();
  const outputs = draft.constraints.slice(m).map((row): Output => ({
    body: new Formula(draft, draft.rowNode[row.index], true),
    lower: draft.rowLower[row.index],
    upper: draft.rowUpper[row.index],
    rows: [row],
  }));
  const gather = (item: unknown, depth: number): void => {
    if (item instanceof Relation) {
      if (!draft.pathRows.has(item)) draft.pathRows.set(item, []);
      outputs.push({ body: item.body, lower: item.lower, upper: item.upper, rows: draft.pathRows.get(item)! });
    } else if (
      item &&
      typeof item === 'object' &&
      !(item instanceof Formula || item instanceof Constraint) &&
      depth > 0
    ) {
      const parts = isCollection(item)
        ? Array.from(itemsOf(item))
        : item.constructor === Object
          ? Object.values(item)
          : [];
      for (const part of parts) gather(part, depth - 1);
    }
  };
  gather(returned, DEEPEST);
  return outputs;
}
