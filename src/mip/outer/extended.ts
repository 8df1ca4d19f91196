import type { Problem } from '../../core/problem.js';
import { NO_NODE, type AlgebraicModel } from '../../graph/algebraic-model.js';
import { Op } from '../../graph/graph.js';
import { analyseNodes, Kind } from '../../graph/node-analysis.js';
import { ConeFinder, LEAST_EXTENDED } from '../../reformulate/cones.js';
import type { Proofs } from '../convexity.js';
import { atMost } from '../rows.js';
import { addTo, ExpressionParts, type Atom, type Form, type Parts } from './expression-parts.js';
import { limitOf, type ConvexRow, type Formulation } from './formulation.js';
import { sumOfSquares } from './squares.js';
import { TermGraph } from './term-graph.js';

/** constant + linear·x + Σ weight·term, with positive weights. */
interface Lifted extends Pick<Parts, 'constant' | 'linear'> {
  readonly terms: Form;
}

/**
 * The extended formulation: every convex summand gets a column of its own, so that k tangents to each of n summands
 * do the work of kⁿ tangents to their sum. Undefined if the graph shares too much to be taken apart.
 */
export function extendedFormulation(
  problem: Problem,
  model: AlgebraicModel,
  proofs: Proofs,
  convexRows: readonly ConvexRow[],
): Formulation | undefined {
  const lifter = new Lifter(model, proofs);
  const inequalities = convexRows.map((row) => lifter.liftRow(row, limitOf(problem, row)));
  const objective = lifter.liftObjective();
  if (lifter.parts.exhausted) return undefined;
  const firstTerm = problem.n + lifter.terms.forms.length;
  const entries = ({ linear, terms }: Lifted): Form =>
    new Map([...linear, ...[...terms].map(([k, weight]) => [firstTerm + k, weight] as const)]);
  return {
    forms: lifter.terms.forms,
    terms: lifter.terms.compile(),
    rows: inequalities.map((lifted) => {
      const form = entries(lifted);
      return atMost([...form.keys()], [...form.values()], -lifted.constant);
    }),
    objective: entries(objective),
    offset: objective.constant,
  };
}

class Lifter {
  readonly parts: ExpressionParts;
  readonly terms: TermGraph;
  private readonly cones: ConeFinder;

  constructor(
    private readonly model: AlgebraicModel,
    private readonly proofs: Proofs,
  ) {
    this.parts = new ExpressionParts(analyseNodes(model.graph, model.parameters, true));
    this.cones = new ConeFinder(this.parts.analysis);
    this.terms = new TermGraph(this.parts, model.lower.length);
  }

  /** The row as an expression that must be at most 0. */
  liftRow({ row, side }: ConvexRow, limit: number): Lifted {
    const { start, column, value } = this.model.rowLinear;
    const parts = this.parts.split(this.model.rowNode[row], side);
    for (let k = start[row]; k < start[row + 1]; k++) addTo(parts.linear, column[k], side * value[k]);
    parts.constant -= limit;
    return this.liftCone(parts) ?? this.lift(this.withoutOuterPower(parts));
  }

  liftObjective(): Lifted {
    const { objectiveNode, objectiveLinear, maximize } = this.model;
    const sense = maximize ? -1 : 1;
    const parts = this.parts.split(objectiveNode, sense);
    objectiveLinear.forEach((cost, j) => addTo(parts.linear, j, sense * cost));
    return this.lift(parts);
  }

  /** ‖u‖ ≤ t holds exactly if Σ uₖ²/t ≤ t (Vielma, Dunning, Huchette and Lubin 2017). */
  private liftCone({ constant, linear, atoms }: Parts): Lifted | undefined {
    const tail = atoms.length === 1 && atoms[0].weight > 0 && linear.size > 0 && this.cones.tailOf(atoms[0].node);
    if (!tail || tail.length < LEAST_EXTENDED) return undefined;
    const [{ weight }] = atoms;
    const head = { constant: -constant / weight, linear: new Map([...linear].map(([j, a]) => [j, -a / weight])) };
    const terms: Form = new Map();
    for (const { node, factor } of tail) {
      const member =
        node === NO_NODE ? { constant: factor, linear: new Map(), atoms: [] } : this.parts.split(node, factor);
      if (member.atoms.length > 0) return undefined;
      addTo(terms, this.terms.addPerspective(member, head), weight);
    }
    return { constant, linear, terms };
  }

  /** Rewrites uᵖ ≤ c as u ≤ c^(1/p) for a convex u, so that the summands of u can be lifted. */
  private withoutOuterPower(parts: Parts): Parts {
    const { graph, kind, value } = this.parts.analysis;
    if (parts.atoms.length !== 1 || parts.linear.size > 0) return parts;
    const [{ node, weight }] = parts.atoms;
    const [base, second] = [graph.first[node], graph.second[node]];
    const isPower = graph.op[node] === Op.Power && kind[second] === Kind.Literal;
    const exponent = graph.op[node] === Op.Sqrt ? 0.5 : isPower ? value[second] : NaN;
    if (!(exponent > 0 && weight > 0 && parts.constant < 0 && kind[base] > Kind.Linear)) return parts;
    if (!this.proofs.isConvex(base, 1)) return parts;
    const inner = this.parts.split(base, 1);
    return { ...inner, constant: inner.constant - (-parts.constant / weight) ** (1 / exponent) };
  }

  /** A convex sum of functions of disjoint variables has convex summands; within a group, it takes a proof. */
  private lift({ constant, linear, atoms: all }: Parts): Lifted {
    const lifted: Lifted = { constant, linear, terms: new Map() };
    const isProved = ({ node, weight }: Atom): boolean => this.proofs.isConvex(node, Math.sign(weight));
    const isQuadratic = ({ node }: Atom): boolean => this.parts.analysis.kind[node] === Kind.Quadratic;
    for (const { atoms, variables } of this.parts.independentGroups(all)) {
      const others = atoms.filter((atom) => !isQuadratic(atom));
      if (variables.length === 1) this.addTerm(lifted, atoms);
      else if (atoms.every(isProved)) for (const atom of atoms) this.addTerm(lifted, [atom]);
      else if (others.every(isProved) && this.addSquares(lifted, atoms.filter(isQuadratic), variables)) {
        for (const atom of others) this.addTerm(lifted, [atom]);
      } else this.addTerm(lifted, atoms);
    }
    return lifted;
  }

  private addSquares(lifted: Lifted, atoms: readonly Atom[], variables: readonly number[]): boolean {
    const sum = sumOfSquares(this.parts, atoms, variables);
    if (!sum) return false;
    lifted.constant += sum.constant;
    for (const [j, coefficient] of sum.linear) addTo(lifted.linear, j, coefficient);
    for (const { weight, form } of sum.squares) addTo(lifted.terms, this.terms.addSquare(form), weight);
    return true;
  }

  private addTerm(lifted: Lifted, atoms: readonly Atom[]): void {
    const size = Math.abs(atoms[0].weight);
    addTo(lifted.terms, this.terms.addSum(atoms.map(({ node, weight }) => ({ node, weight: weight / size }))), size);
  }
}
