import type { Row } from '../core/sparse.js';
import type { Tightened } from './root.js';
import type { SearchState } from './state.js';
import type { FixedSubproblems } from './subproblems/fixed.js';

/** What every method starts from. */
export interface Job {
  readonly state: SearchState;
  readonly fixed: FixedSubproblems;
  /** The model's linear rows as it states them, and tightened. */
  readonly statedRows: readonly Row[];
  readonly linear: Tightened;
  readonly priority?: Int32Array;
}
