// Events on their way from a worker. A search has one for every node, and copying an object between threads takes
// about as long as a small node, so those cross as runs of numbers.
import type { IterationEvent, NodeEvent, NoteEvent, SolverEvent } from '../core/events.js';
import { createMonitor, type Counts } from '../core/monitor.js';

type Snapshot = ReturnType<IterationEvent['point']>;
type PortableEvent = (Omit<IterationEvent, 'point'> & { readonly point: Snapshot }) | NodeEvent | NoteEvent;

/** Each event comes with the work that had been done by then. */
export type Bundle = ({ readonly event: PortableEvent; readonly counts: Counts } | number[])[];

const COUNTS = Object.keys(createMonitor().counts) as (keyof Counts)[];

export function pack(bundle: Bundle, event: SolverEvent, counts: Counts): void {
  if (event.type !== 'node' || event.foundBy)
    return void bundle.push({ event: portable(event), counts: { ...counts } });
  if (!Array.isArray(bundle.at(-1))) bundle.push([]);
  const run = bundle.at(-1) as number[];
  run.push(event.nodes, event.openNodes, event.bound, event.incumbent ?? NaN, event.relativeGap);
  for (const name of COUNTS) run.push(counts[name]);
}

/** The counts last only for the call. */
export function unpack(bundle: Bundle, hear: (event: SolverEvent, counts: Counts) => void): void {
  const { counts } = createMonitor();
  for (const entry of bundle) {
    if (!Array.isArray(entry)) {
      const { event } = entry;
      hear(event.type === 'iteration' ? { ...event, point: () => event.point } : event, entry.counts);
      continue;
    }
    for (let at = 0; at < entry.length;) {
      const [nodes, openNodes, bound, objective, relativeGap] = entry.slice(at, (at += 5));
      for (const name of COUNTS) counts[name] = entry[at++];
      const incumbent = Number.isNaN(objective) ? undefined : objective;
      hear({ type: 'node', nodes, openNodes, bound, incumbent, relativeGap, foundBy: undefined }, counts);
    }
  }
}

function portable(event: SolverEvent): PortableEvent {
  if (event.type === 'node') return { ...event, x: event.x?.slice() };
  if (event.type !== 'iteration') return event;
  const { x, constraints, lambda, z } = event.point();
  return { ...event, point: { x: x.slice(), constraints: constraints.slice(), lambda: lambda.slice(), z: z.slice() } };
}
