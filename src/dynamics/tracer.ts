// A function that was called at the collocation points is used between them only if it gives again what it gave there.
import { randomAt } from '../core/random.js';
import { clamp } from '../core/vector.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import { evaluateGraph } from '../graph/evaluate.js';
import { partUnder } from '../graph/subgraph.js';
import { type Expression, Formula, type Variable } from '../modelling/handles.js';
import { hasVariables } from '../modelling/operands.js';
import type { Recording, Transcript } from '../modelling/transcript.js';
import { type Moment, Template, type Tracer } from './template.js';

/** The two are compared at a point that is moved off the start by this share, as zeros would hide a difference. */
const MOVED = 0.01;
const ALIKE = 1e-7;

export class Tracers {
  private readonly found = new Map<Recording, Tracer | undefined>();
  private readonly x: Float64Array;

  constructor(
    private readonly systems: readonly Transcript[],
    private readonly model: AlgebraicModel,
    near: Float64Array,
  ) {
    const { lower, upper } = model;
    this.x = lower.map((least, j) => clamp((near[j] || MOVED) * (1 + MOVED * randomAt(1, j + 1)), least, upper[j]));
  }

  /** Undefined for a function that cannot be used between the points. */
  of(system: Transcript, recording: Recording): Tracer | undefined {
    if (!this.found.has(recording)) this.found.set(recording, recording.call && this.find(system, recording));
    return this.found.get(recording);
  }

  private find(system: Transcript, recording: Recording): Tracer | undefined {
    const { from, step } = system;
    const attempts = [
      (): Tracer => {
        const template = this.trace(system, recording, { hasVariables: hasVariables(from) || hasVariables(step) });
        return () => template;
      },
    ];
    if (typeof from === 'number' && typeof step === 'number')
      attempts.push(() => (time) => this.trace(system, recording, time));
    for (const attempt of attempts) {
      try {
        const tracer = attempt();
        if (this.repeats(system, recording, tracer)) return tracer;
      } catch {
        // It needs a number for the time, or knows only the points.
      }
    }
    return undefined;
  }

  private trace({ draft, names }: Transcript, { call }: Recording, moment: Moment): Template {
    const size = draft.graph.view().op.length;
    const counts = this.systems.map(({ derived }) => derived.size);
    const check = (node: number): void => {
      if (this.systems.some(({ derived }) => derived.has(node)))
        throw new Error('it looks at other times than its own');
    };
    try {
      return new Template(draft, names, call!, moment, this.model.parameters, check);
    } finally {
      this.systems.forEach(({ derived }, k) => {
        if (derived.size > counts[k]) for (const node of derived.keys()) if (node >= size) derived.delete(node);
      });
    }
  }

  private repeats({ draft, mesh, from, step, courses }: Transcript, { outputs }: Recording, tracer: Tracer): boolean {
    const { x } = this;
    const formulas = [from, step, ...outputs.flat().map(({ body }) => body)].filter((each) => each instanceof Formula);
    const { graph, placeOf } = partUnder(
      draft.graph.view(),
      formulas.map(({ node }) => node),
    );
    const all = evaluateGraph(graph, x, this.model.parameters);
    const valueOf = (of: Expression): number => (typeof of === 'number' ? of : all[placeOf(of.node)]);
    const timeOf = (place: number): number => valueOf(from) + place * valueOf(step);
    tracer(timeOf(mesh.placeOf(0, 1 / Math.PI)));
    return outputs.every((known, p) => {
      const now = courses.map(
        ({ kind, values }) =>
          x[(values[kind === 'state' ? p + 1 : kind === 'held' ? mesh.owners[p] : p] as Variable).index],
      );
      const template = tracer(timeOf(mesh.places[p]));
      const values = template.at(now, timeOf(mesh.places[p]), x).values();
      const isAlike = ({ body, lower, upper }: (typeof known)[number], i: number): boolean => {
        const [old, own] = [valueOf(body), values[i]];
        const sides =
          lower > -Infinity || upper < Infinity
            ? [
                [lower, template.lower[i]],
                [upper, template.upper[i]],
              ]
            : [[0, 0]];
        return sides.every(([a, b]) => {
          if (!Number.isFinite(a + b)) return a === b;
          return Number.isFinite(old + own)
            ? Math.abs(old - a - (own - b)) <= ALIKE * (Math.abs(old) + Math.abs(a) + Math.abs(own))
            : !Number.isFinite(old);
        });
      };
      return values.length === known.length && known.every(isAlike);
    });
  }
}
