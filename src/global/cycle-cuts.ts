// Odd-cycle inequalities. With two columns scaled to [0, 1], d = a + b − 2ab is 1 at the corners of the box where they
// differ, and 0 where they agree. Around a cycle of products an even number of pairs differ (Barahona and Mahjoub
// 1986). The products are linear in each column, so what holds at the corners holds within (Burer and Letchford 2009).
import type { Box } from '../core/problem.js';
import type { CutCollector } from './cuts.js';
import type { Lifted, Term } from './lifted.js';

/** The work limit of one separation, in passes over the edges. */
const SWEEPS = 40;
const LEAST_VIOLATION = 0.02;
/** Added to the length of each edge, to favour short cycles. */
const EDGE_PENALTY = 1e-3;
/** In a narrower range, as a share of its ends, the scaled product is lost to rounding. */
const NARROWEST = 1e-3;

export class CycleCuts {
  /** The edges that the last search read. */
  work = 0;
  private readonly edges: readonly Term[];
  /** By column. */
  private readonly edgesAt: number[][];
  private readonly vertices: readonly number[];
  private readonly differences: Float64Array;
  /** At 2j and 2j + 1: the shortest way to column j with an even and an odd number of differing pairs, and its last edge. */
  private readonly distance: Float64Array;
  private readonly arrival: Int32Array;
  private next = 0;

  constructor({ terms, size }: Lifted, box: Box) {
    let edges = terms.filter(
      (term) => !term.curve && !term.isQuotient && isWide(term.left, box) && isWide(term.right, box),
    );
    const degree = new Int32Array(size);
    for (const { left, right } of edges) for (const j of [left, right]) degree[j]++;
    edges = edges.filter(({ left, right }) => degree[left] > 1 && degree[right] > 1);
    this.edges = edges;
    this.edgesAt = Array.from(degree, () => []);
    edges.forEach(({ left, right }, k) => [left, right].forEach((j) => this.edgesAt[j].push(k)));
    this.vertices = [...degree.keys()].filter((j) => this.edgesAt[j].length > 1);
    this.differences = new Float64Array(edges.length);
    this.distance = new Float64Array(2 * size).fill(Infinity);
    this.arrival = new Int32Array(2 * size);
  }

  cut(collector: CutCollector): void {
    const { edges, vertices, differences } = this;
    const { x, box } = collector;
    const { lower, upper } = box;
    edges.forEach(({ result, left: a, right: b }, k) => {
      const product = x[result] - lower[a] * x[b] - lower[b] * x[a] + lower[a] * lower[b];
      const [p, q] = [upper[a] - lower[a], upper[b] - lower[b]];
      const difference = (x[a] - lower[a]) / p + (x[b] - lower[b]) / q - (2 * product) / (p * q);
      differences[k] = isWide(a, box) && isWide(b, box) ? Math.min(Math.max(difference, 0), 1) : NaN;
    });
    this.work = edges.length;
    const found = new Set<string>();
    for (let left = vertices.length; left > 0 && this.work < SWEEPS * edges.length; left--) {
      const source = vertices[(this.next = (this.next + 1) % vertices.length)];
      const steps = lower[source] < x[source] && x[source] < upper[source] ? this.oddCycleFrom(source) : [];
      const key = steps.toSorted((p, q) => p - q).join();
      if (steps.length > 2 && !found.has(key)) this.offer(steps, collector);
      found.add(key);
    }
  }

  /** Each step is twice its edge, plus 1 if the pair is to differ. None if no cycle is violated. */
  private oddCycleFrom(source: number): number[] {
    const { edges, differences, distance, arrival } = this;
    const goal = 2 * source + 1;
    const queue = [2 * source];
    distance[2 * source] = 0;
    for (let head = 0; head < queue.length && this.work < 2 * SWEEPS * edges.length; head++) {
      const from = queue[head];
      const incident = this.edgesAt[from >> 1];
      this.work += incident.length;
      for (const k of incident) {
        const other = edges[k].left + edges[k].right - (from >> 1);
        for (let differs = 0; differs < 2; differs++) {
          const to = 2 * other + ((from & 1) ^ differs);
          const length = distance[from] + EDGE_PENALTY + (differs ? 1 - differences[k] : differences[k]);
          if (!(length < Math.min(distance[to], distance[goal], 1 - LEAST_VIOLATION))) continue;
          distance[to] = length;
          arrival[to] = 2 * k + differs;
          queue.push(to);
        }
      }
    }
    const steps: number[] = [];
    for (let at = goal; distance[goal] < 1 && at !== 2 * source;) {
      const { left, right } = edges[arrival[at] >> 1];
      steps.push(arrival[at]);
      at = 2 * (left + right - (at >> 1)) + ((at ^ arrival[at]) & 1);
    }
    for (const reached of queue) distance[reached] = Infinity;
    return steps;
  }

  /** Offers Σ d over the pairs that are to differ − Σ d over the others ≤ (the number of the first) − 1. */
  private offer(steps: readonly number[], collector: CutCollector): void {
    const { lower, upper } = collector.box;
    const sum = collector.sum.clear();
    sum.side.add(-1);
    for (const step of steps) {
      const { result, left: a, right: b } = this.edges[step >> 1];
      const sign = step & 1 ? 1 : -1;
      const [p, q] = [1 / (upper[a] - lower[a]), 1 / (upper[b] - lower[b])];
      sum.add(result, -2 * sign * p * q);
      sum.add(a, sign * p);
      sum.add(a, 2 * sign * p * q * lower[b]);
      sum.add(b, sign * q);
      sum.add(b, 2 * sign * p * q * lower[a]);
      sum.side.add(step & 1);
      for (const term of [p * lower[a], q * lower[b], 2 * p * q * lower[a] * lower[b]]) sum.side.add(sign * term);
    }
    collector.offerSum();
  }
}

function isWide(j: number, { lower, upper }: Box): boolean {
  const width = upper[j] - lower[j];
  return width < Infinity && width > NARROWEST * Math.max(-lower[j], upper[j]);
}
