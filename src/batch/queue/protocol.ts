// What a batch and its workers agree on.
import type { Job } from '../job.js';

export const QUEUE_NAME = 'karush';
/** Of what is in transit. A batch and a worker must have the same. */
export const QUEUE_VERSION = 3;
/** A job whose thread fails, or whose worker vanishes, is tried this many times in all. */
export const ATTEMPTS = 3;
/** How long Redis keeps the jobs, models and results that no batch has collected. */
export const KEEP_SECONDS = 7 * 24 * 3600;

export interface Payload {
  readonly version: number;
  /** The encoded job, without its model. */
  readonly job: string;
}

/** A job is named by its fingerprint, so a rerun picks up the jobs that are still there. */
export function jobIdOf({ fingerprint }: Job): string {
  return `job-${QUEUE_VERSION}-${fingerprint}`;
}
