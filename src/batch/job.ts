import type { Result } from '../core/result.js';
import type { Code, Status } from '../core/status.js';
import type { StoredModel } from '../formats/stored-model.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import type { Reading } from '../options/reading.js';
import type { Options } from '../options/settings.js';

/** Of the lines of a results file. */
export const BATCH_VERSION = 1;

/** Values by name. An array stands for `name[0]`, `name[1]`, … */
export type ParameterValues = Readonly<Record<string, number | ArrayLike<number>>>;

/** A job as it was asked for: its model is in memory, or is the path of a file. */
export interface Order {
  readonly id: string;
  readonly model: AlgebraicModel | string;
  readonly parameters?: ParameterValues;
  readonly options?: Options & Reading;
}

/** A job as a worker gets it. Data only, so that it can cross between threads and machines. */
export interface Job extends Omit<Order, 'model' | 'options'> {
  readonly model: AlgebraicModel | StoredModel;
  /** Jobs with the same key have the same model. */
  readonly modelKey?: string;
  readonly options?: Options;
  readonly fingerprint?: string;
  /** Those that its options earned, for its result. */
  readonly warnings?: readonly string[];
}

/** What JSON makes of a value: plain arrays, and null for a number that is not finite. */
type Stored<T> = T extends Float64Array
  ? (number | null)[]
  : number extends T
    ? T | null
    : T extends object
      ? { readonly [Key in keyof T]: Stored<T[Key]> }
      : T;

/** One line of a batch's results. A job that could not be solved at all has only the required fields. */
export interface BatchRecord extends Partial<Stored<Result>> {
  readonly version: number;
  readonly id: string;
  /** A hash of the model, parameters and options. A rerun skips the jobs whose hashes it finds. */
  readonly fingerprint?: string;
  readonly status: Status;
  readonly code: Code;
  readonly message: string;
  readonly objective: number | null;
  readonly x: (number | null)[];
  readonly duals: (number | null)[];
  /** About the model's file, the parameters, the options and the solve. */
  readonly warnings?: readonly string[];
}

/** The fields in front of a job's result. */
export function labelOf({ id, fingerprint }: Pick<Job, 'id' | 'fingerprint'>): object {
  return { version: BATCH_VERSION, id, fingerprint };
}

/** Where jobs are solved: on this machine's threads, or by the workers of a queue. */
export interface Venue {
  /** How many jobs to keep under way. */
  readonly capacity: number;
  /** Gives the job's line of the results. It rejects only for a fault that is not the job's own. */
  run(job: Job): Promise<string>;
  /** Called once the result is safely stored. */
  forget?(job: Job): Promise<void>;
  close(): Promise<void>;
}
