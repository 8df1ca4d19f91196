import { NO_NODE } from '../../graph/algebraic-model.js';
import { Flattener } from '../../graph/flatten.js';
import { operand, operandCount, Op } from '../../graph/graph.js';
import type { NodeAnalysis } from '../../graph/node-analysis.js';

/** Coefficients by variable. */
export type Form = Map<number, number>;

/** A summand that is not itself a sum. */
export interface Atom {
  readonly node: number;
  readonly weight: number;
}

/** constant + linear·x + Σ weight·node */
export interface Parts {
  constant: number;
  readonly linear: Form;
  readonly atoms: Atom[];
}

interface Group {
  readonly atoms: Atom[];
  readonly variables: number[];
}

export function addTo(form: Form, key: number, amount: number): void {
  const sum = (form.get(key) ?? 0) + amount;
  if (sum === 0) form.delete(key);
  else form.set(key, sum);
}

/**
 * Takes expressions apart. Shared subexpressions are visited once for each use, so the work has a limit; after that,
 * `exhausted` is true and all answers are void.
 */
export class ExpressionParts {
  private readonly flattener: Flattener;
  private work: number;

  constructor(readonly analysis: NodeAnalysis) {
    this.flattener = new Flattener(analysis);
    this.work = 1e6 + 20 * (analysis.kind.length + analysis.graph.lists.length);
  }

  get exhausted(): boolean {
    return this.work < this.flattener.work;
  }

  /** The summands of factor·root. */
  split(root: number, factor: number): Parts {
    const { constant, linear, terms } = this.flattener.flatten(this.exhausted ? NO_NODE : root);
    for (const [j, coefficient] of linear) linear.set(j, factor * coefficient);
    const atoms = terms.map(({ node, weight }) => ({ node, weight: factor * weight }));
    return { constant: factor * constant, linear, atoms: atoms.filter(({ weight }) => weight !== 0) };
  }

  /** The nodes that `root` depends on, itself included, without going below those that `stopsAt`. */
  nodesUnder(root: number, stopsAt: (node: number) => boolean = () => false): number[] {
    const { graph } = this.analysis;
    const nodes = new Set([root]);
    for (const node of nodes) {
      if (this.work-- < 0) break;
      for (let k = 0; k < operandCount(graph, node) && !stopsAt(node); k++) nodes.add(operand(graph, node, k));
    }
    return [...nodes];
  }

  variablesUnder(root: number): Set<number> {
    const { op, first } = this.analysis.graph;
    return new Set(this.nodesUnder(root).flatMap((node) => (op[node] === Op.Variable ? first[node] : [])));
  }

  /** The atoms in groups that share no variable. */
  independentGroups(atoms: readonly Atom[]): Group[] {
    const groupOf = new Map<number, Group>();
    const groups = new Set<Group>();
    const merge = (small: Group, large: Group): Group => {
      for (const atom of small.atoms) large.atoms.push(atom);
      for (const j of small.variables) groupOf.set(j, large);
      for (const j of small.variables) large.variables.push(j);
      groups.delete(small);
      return large;
    };
    for (const atom of atoms) {
      let group: Group = { atoms: [atom], variables: [] };
      groups.add(group);
      for (const j of this.variablesUnder(atom.node)) {
        const other = groupOf.get(j);
        if (!other) groupOf.set(j, group).get(j)!.variables.push(j);
        else if (other !== group)
          group = other.atoms.length < group.atoms.length ? merge(other, group) : merge(group, other);
      }
    }
    return [...groups];
  }
}
