import type { IterationFigures, NodeEvent } from '../core/events.js';
import { brief } from '../diagnose/wording.js';

/** What is shown of an iteration or a node. */
export type Step =
  | IterationFigures
  | Pick<NodeEvent, 'type' | 'nodes' | 'openNodes' | 'bound' | 'incumbent' | 'relativeGap' | 'foundBy'>;

/** The state of a running solve in one line. */
export function progressText(event: Step, seconds: number): string {
  const time = `${seconds.toFixed(1)} s`;
  if (event.type === 'iteration') {
    const error = Math.max(event.feasibilityError, event.optimalityError).toExponential(1);
    return `iteration ${event.iteration}  objective ${brief(event.objective, 8)}  error ${error}  ${time}`;
  }
  const best =
    event.incumbent === undefined
      ? `no solution yet  bound ${brief(event.bound, 8)}`
      : `objective ${brief(event.incumbent, 8)}  gap ${brief(100 * event.relativeGap, 3)}%`;
  return `${event.nodes} nodes (${event.openNodes} open)  ${best}  ${time}`;
}
