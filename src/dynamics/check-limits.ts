// Bounds and path constraints between the collocation points of one interval.
import { brief } from '../diagnose/wording.js';
import { rowName } from '../graph/algebraic-model.js';
import { type Probe, probeAt, type Sampler } from './sampler.js';
import { boundsIn, gapAt, limitsFrom, type Path, type PathRow, rowsAround } from './statement.js';

/** Steps of the golden section, which narrow the space between three samples a thousandfold. */
const SECTIONS = 14;
const GOLDEN = (Math.sqrt(5) - 1) / 2;
/** A free quantity may jump, which no polynomial follows. So its rows count fully only over this share of the horizon. */
const BRIEF = 0.05;

/** An error within an interval. It `needsSplit` unless a row at the interval's beginning will remove it. */
export interface Fault {
  readonly error: number;
  readonly share: number;
  readonly words: () => string;
  readonly needsSplit?: boolean;
}

interface Excess {
  readonly probe: Probe;
  readonly amount: number;
  readonly error: number;
}

/** The worst violation. A peak between the samples is looked for where their slopes could reach one, as at a thin obstacle. */
function worstOf(
  sampler: Sampler,
  samples: readonly Probe[],
  amountAt: (probe: Probe) => number,
  scaleAt: (probe: Probe) => number,
  isSmooth = true,
): Excess | undefined {
  const degree = sampler.mesh.degrees[sampler.k];
  const amounts = samples.map(amountAt);
  let worst: Excess | undefined;
  amounts.forEach((amount, i) => {
    const [before = amount, after = amount] = [amounts[i - 1], amounts[i + 1]].filter(Number.isFinite);
    if (before > amount || after > amount) return;
    const reach = isSmooth ? 2 * amount - Math.min(before, after) : amount;
    if (!(reach > 0)) return;
    let probe = samples[i];
    if (isSmooth && reach > sampler.system.tolerance * scaleAt(probe)) {
      const at = (share: number): number => amountAt(probeAt(degree, share));
      const share = peakOf(at, (samples[i - 1] ?? probe).share, (samples[i + 1] ?? probe).share);
      if (at(share) > amount) [probe, amount] = [probeAt(degree, share), at(share)];
    }
    const error = amount > 0 ? Math.min(1, amount / scaleAt(probe)) : 0;
    if (error > (worst?.error ?? 0)) worst = { probe, amount, error };
  });
  return worst;
}

function peakOf(at: (share: number) => number, low: number, high: number): number {
  let [inner, far, near] = [low + GOLDEN * (high - low), low, high];
  let best = at(inner);
  for (let step = 0; step < SECTIONS; step++) {
    const other = far + GOLDEN * (inner - far);
    const value = at(other);
    if (value > best) [near, inner, best] = [inner, other, value];
    else [far, near] = [near, other];
  }
  return inner;
}

function gapOf({ system, mesh, k }: Sampler, { share }: Probe): number {
  return gapAt(system.mesh, mesh.parents[k], mesh.placeOf(k, share));
}

export function boundFault(sampler: Sampler, q: number): Fault | undefined {
  const { system, model, x, mesh, k } = sampler;
  const first = system.mesh.offsets[mesh.parents[k]];
  const bounds = Array.from({ length: system.mesh.degrees[mesh.parents[k]] }, (_, j) =>
    boundsIn(system, q, first + j, model, x),
  );
  if (!bounds.flat().some(Number.isFinite)) return undefined;
  const amountAt = (probe: Probe): number => {
    const [[lower, upper], value] = [bounds[gapOf(sampler, probe) - first], sampler.valueOf(q, probe)];
    return Math.max(lower - value, value - upper);
  };
  const worst = worstOf(sampler, sampler.probes(false).all, amountAt, () => sampler.ranges[q]);
  return (
    worst && {
      error: worst.error,
      share: worst.probe.share,
      words: () => `${system.names[q]} passes its bound by ${brief(worst.amount, 3)}`,
    }
  );
}

/** It notes in the path which outputs need a row at the beginning of an interval, or cannot hold at first. */
export function pathFaults(sampler: Sampler, path: Path): Fault[] {
  const { system, mesh, k } = sampler;
  const known = new Map<Probe, { amount: number; row?: PathRow; isEquation: boolean }[]>();
  const outputsAt = (probe: Probe): NonNullable<ReturnType<typeof known.get>> => {
    if (known.has(probe)) return known.get(probe)!;
    const [template, gap] = [sampler.at(path.tracer, probe), gapOf(sampler, probe)];
    const outputs = Array.from(template.values(), (value, output) => {
      const rows = rowsAround(path, template, output, gap);
      const [lower, upper] = limitsFrom(rows, template, output);
      return {
        amount: Math.max(lower - value, value - upper),
        row: rows.at(gap > 0 ? -1 : 0),
        isEquation: lower === upper,
      };
    });
    return (known.set(probe, outputs), outputs);
  };
  const samples = sampler.probes().all;
  const faults: Fault[] = [];
  for (let output = 0; samples.some((probe) => output < outputsAt(probe).length); output++) {
    const amountAt = (probe: Probe): number => outputsAt(probe)[output]?.amount ?? -Infinity;
    const scaleAt = (probe: Probe): number => sampler.reachOf(sampler.at(path.tracer, probe), output);
    const first = outputsAt(samples[0])[output];
    const isBrokenAtFirst =
      first?.row &&
      mesh.parents[k] !== mesh.parents[k - 1] &&
      first.amount > 0 &&
      first.amount > system.tolerance * scaleAt(samples[0]);
    let needsSplit = true;
    if (isBrokenAtFirst && k === 0 && first.row!.isGivenAtFirst) {
      path.exempt.add(output);
      known.clear();
    } else if (isBrokenAtFirst && !first.isEquation && !first.row!.kinds.has('free')) {
      needsSplit = false;
      const guarded = path.guards.get(output) ?? new Set();
      path.guards.set(output, guarded.add(mesh.parents[k]));
      // Met in one interval, it would be violated in the next.
      if (first.row!.kinds.has('held') && guarded.size < system.mesh.degrees.length)
        for (const parent of system.mesh.parents) guarded.add(parent);
    }
    const worst = worstOf(sampler, samples, amountAt, scaleAt, !first?.isEquation);
    if (!worst) continue;
    const row = outputsAt(worst.probe)[output].row!;
    const weight = row.kinds.has('free') ? Math.min(1, mesh.widthOf(k) / (BRIEF * mesh.length)) : 1;
    const words = (): string => `${rowName(sampler.model.names, row.row)} is broken by ${brief(worst.amount, 3)}`;
    faults.push({ error: weight * worst.error, share: worst.probe.share, words, needsSplit });
  }
  return faults;
}
