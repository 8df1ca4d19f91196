// What a batch and its workers agree on.

export const QUEUE_NAME = 'karush';
/** Version 1 had the model in each job, and the result as the job's return value. */
export const QUEUE_VERSION = 2;
/** A job whose thread fails, or whose worker vanishes, is tried this many times in all. */
export const ATTEMPTS = 3;
/** How long Redis keeps what no batch has collected. */
export const KEEP_SECONDS = 7 * 24 * 3600;

export interface Payload {
  readonly version: number;
  /** The encoded job, without its model. */
  readonly job: string;
}

/** A job is named by its fingerprint, so a rerun picks up the jobs that are still there. */
export function jobIdOf(fingerprint: string): string {
  return `job-${fingerprint}`;
}
