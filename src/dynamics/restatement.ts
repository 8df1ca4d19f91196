// The user's formulas in a new graph, with each integral and each value at a time stated on finer meshes.
import { lazy } from '../core/lazy.js';
import { type Graph, Op } from '../graph/graph.js';
import { add, mul } from '../modelling/arithmetic.js';
import { Draft } from '../modelling/draft.js';
import { type Expression, Formula, nodeOf } from '../modelling/handles.js';
import { type Course, formulaAt, formulaIn, quadrature } from '../modelling/mesh.js';
import type { Transcript } from '../modelling/transcript.js';
import { coursesOn, intervalOf, type Layout } from './layout.js';
import { JUST_AFTER } from './sampler.js';
import { copier, type Template, type Tracer } from './template.js';
import type { Tracers } from './tracer.js';

export class Restatement {
  readonly draft = new Draft();
  readonly copy: (node: number) => number;
  readonly systems: readonly Restated[];
  private readonly variables: Formula[] = [];

  constructor(graph: Graph, layouts: ReadonlyMap<Transcript, Layout>, tracers: Tracers) {
    this.systems = Array.from(layouts, ([system, layout]) => new Restated(this, system, layout));
    this.copy = copier(graph, this.draft.graph, (node) => {
      if (graph.op[node] === Op.Variable) return this.variable(graph.first[node]).node;
      const owner = this.systems.find(({ system }) => system.derived.has(node));
      if (!owner) return undefined;
      const derived = owner.system.derived.get(node)!;
      if ('place' in derived)
        return nodeOf(this.draft, formulaAt(owner.courses()[derived.quantity], this.of(derived.place)));
      const tracer = tracers.of(owner.system, derived.integrand);
      return tracer && nodeOf(this.draft, owner.integral(tracer));
    });
  }

  variable(j: number): Formula {
    return (this.variables[j] ??= new Formula(this.draft, this.draft.graph.variable(j), true));
  }

  of(expression: Expression): Expression {
    return typeof expression === 'number' ? expression : new Formula(this.draft, this.copy(expression.node), true);
  }
}

/** One system in the new graph. */
export class Restated {
  readonly courses: () => Course[];
  readonly step: () => Expression;
  private readonly points: () => Expression[][];

  constructor(
    private readonly whole: Restatement,
    readonly system: Transcript,
    readonly layout: Layout,
  ) {
    const { mesh } = layout;
    this.courses = lazy(() =>
      coursesOn(
        system,
        layout,
        (j) => whole.variable(j),
        (size) => whole.of(size),
      ),
    );
    this.step = lazy(() => whole.of(system.step));
    this.points = lazy(() =>
      mesh.places.map((place, p) => [
        ...this.courses().map((course) =>
          course.mesh === mesh
            ? course.values[course.kind === 'state' ? p + 1 : p]
            : formulaIn(course, place, mesh.parents[mesh.owners[p]]),
        ),
        this.timeAt(place),
      ]),
    );
  }

  /** A function's outputs at collocation point p. */
  atPoint(tracer: Tracer, p: number): [Template, Formula[]] {
    return this.stated(tracer, this.points()[p]);
  }

  /** The same at the beginning of interval k. */
  atBeginning(tracer: Tracer, k: number): [Template, Formula[]] {
    const { mesh } = this.layout;
    const values = this.courses().map((course) => formulaIn(course, mesh.ends[k], intervalOf(course, mesh, k)));
    return this.stated(tracer, [...values, this.timeAt(mesh.placeOf(k, JUST_AFTER))]);
  }

  integral(integrand: Tracer): Expression {
    const { mesh } = this.layout;
    return mul(
      this.step(),
      quadrature(
        mesh,
        mesh.places.map((_, p) => this.atPoint(integrand, p)[1][0]),
      ),
    );
  }

  private timeAt(place: number): Expression {
    return add(this.whole.of(this.system.from), mul(place, this.step()));
  }

  /** A time that is a formula has only a template that holds at all times. */
  private stated(tracer: Tracer, inputs: readonly Expression[]): [Template, Formula[]] {
    const template = tracer(inputs.at(-1) as number);
    return [template, template.stated(this.whole.draft, inputs, (j) => this.whole.variable(j))];
  }
}
