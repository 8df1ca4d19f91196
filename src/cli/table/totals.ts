// Finds rows that sum or average those above them. The numbers tell, as a label may be in any language.

interface Totals {
  /** The first row that is not data, or may not be. */
  readonly from: number;
  /** Whether it and all the rows below it are surely not data. */
  readonly isSure: boolean;
}

/** A footer of statistics has at most so many rows. */
const FOOTER_ROWS = 8;
/** The chance that a row of data would match as closely, below which a match is sure, or raises a doubt. */
const CHANCE = { sure: 1e-5, doubt: 1e-2 };
/** A row can by chance be the sum or the mean of fewer rows than these. */
const LEAST_ROWS = { sum: 4, mean: 3 };
/**
 * The relative error allowed in a total: for being shown in few digits, for its terms being so, and for binary
 * rounding.
 */
const ALLOWED_ERROR = { shown: 0.01, terms: 0.001, binary: 1e-12 };
/** The share by which the steps of a series may differ, as 0.333, 0.667 and 1 do. */
const SAME_STEP = 0.01;
/** Columns go together, so a row near the mean of one is near that of the others. Only an exact mean is rarer than that. */
const NEAR_MEAN = 5;

const enum Verdict {
  Data,
  Doubtful,
  Total,
}

/**
 * NaN stands for an empty cell. `isLeftOut` tells the rows that are not used anyway, and `labelledFrom` is where rows
 * begin that have a word in place of the others' running number or date.
 */
export function findTotals(
  columns: readonly Float64Array[],
  isLeftOut: (row: number) => boolean,
  labelledFrom = Infinity,
): Totals | undefined {
  const size = columns[0]?.length ?? 0;
  const tallies = columns.map((values) => new Tally(values));
  const verdictOn = (row: number): Verdict => judge(tallies, row, row >= labelledFrom);
  for (let from = 0; from < size; from++) {
    if (from < size - FOOTER_ROWS) {
      const mayBeSubtotal = tallies.some((tally) => tally.isNearSum(from));
      if (mayBeSubtotal && !isLeftOut(from) && verdictOn(from) === Verdict.Total) return { from, isSure: false };
    } else {
      const rest = Array.from({ length: size - from }, (_, k) => from + k).filter((row) => !isLeftOut(row));
      const verdicts = rest.map(verdictOn);
      if (verdicts.includes(Verdict.Total))
        return { from: rest[0], isSure: verdicts.every((each) => each === Verdict.Total) };
      if (rest.at(-1) === from && verdicts[0] === Verdict.Doubtful) return { from, isSure: false };
    }
    for (const tally of tallies) tally.add(from);
  }
  return undefined;
}

function judge(tallies: readonly Tally[], row: number, isLabelled: boolean): Verdict {
  const filled = tallies.filter((tally) => !Number.isNaN(tally.values[row]));
  // In 1, 2, 3 the last is the sum of the others, and 1024 is nearly that of the lower powers of two.
  const series = new Set(filled.filter((tally) => tally.continuesSeries(row)));
  const matches = filled.flatMap((tally) => {
    const match = tally.match(row);
    return match ? { ...match, chance: series.has(tally) ? 1 : match.chance } : [];
  });
  const chance = matches.reduce((product, match) => product * match.chance, 1);
  const varying = matches.filter(({ kind }) => kind !== 'constant').length;
  const isWhole = matches.length === filled.length && varying > 0;
  if (isWhole && chance < CHANCE.sure) return Verdict.Total;
  // Among many columns, a few match by luck.
  if (series.size > 0 || varying < filled.length - matches.length) return Verdict.Data;
  const sums = matches.filter(({ kind }) => kind === 'sum').length;
  const isLong = filled.some(({ count }) => count >= LEAST_ROWS.sum);
  if (!isWhole) return chance < (sums > 0 && isLong ? CHANCE.doubt : CHANCE.sure) ? Verdict.Doubtful : Verdict.Data;
  if (isLabelled || (sums > 1 && isLong)) return Verdict.Total;
  return chance < CHANCE.doubt || sums > 1 || (sums > 0 && isLong) ? Verdict.Doubtful : Verdict.Data;
}

/** The statistics of one column's cells so far. */
class Tally {
  count = 0;
  private sum = 0;
  private least = Infinity;
  private most = -Infinity;
  /** The last three cells, the latest first. */
  private readonly recent = new Float64Array(3).fill(NaN);

  constructor(readonly values: Float64Array) {}

  add(row: number): void {
    const value = this.values[row];
    if (Number.isNaN(value)) return;
    this.count++;
    this.sum += value;
    this.least = Math.min(this.least, value);
    this.most = Math.max(this.most, value);
    const { recent } = this;
    recent[2] = recent[1];
    recent[1] = recent[0];
    recent[0] = value;
  }

  isNearSum(row: number): boolean {
    return (
      Math.abs(this.values[row] - this.sum) <= ALLOWED_ERROR.shown * Math.abs(this.sum) && this.isOutside(this.sum)
    );
  }

  /** What the cell is of those above, and the chance that data would be that to as many digits. */
  match(row: number): { kind: 'sum' | 'mean' | 'constant'; chance: number } | undefined {
    const { count, sum, least, most } = this;
    const value = this.values[row];
    if (count < 2) return undefined;
    if (value === least && value === most) return { kind: 'constant', chance: 1 };
    const digit = lastDigitOf(value);
    const shown = Math.min(Math.min(digit, 1) / 2, ALLOWED_ERROR.shown * Math.abs(value));
    const binary = ALLOWED_ERROR.binary * Math.max(-least, most);
    // A spreadsheet saves each term as it shows it, but sums them as it holds them.
    const terms = Math.min(Math.min(digit, 1) * Math.sqrt(count), ALLOWED_ERROR.terms * Math.abs(value));
    const miss = Math.abs(value - sum);
    if (miss <= Math.max(shown, terms) + count * binary) {
      const scale = this.isOutside(sum) ? Math.abs(sum) : most - least;
      return { kind: this.isOutside(sum) ? 'sum' : 'mean', chance: Math.min(1, Math.max(digit, 2 * miss) / scale) };
    }
    const offMean = Math.abs(value - sum / count);
    if (count < LEAST_ROWS.mean || offMean > 2 * shown + binary) return undefined;
    return { kind: 'mean', chance: Math.min(1, ((offMean > binary ? NEAR_MEAN : 1) * digit) / (most - least)) };
  }

  /** Whether the cell is one more equal step, or equal factor, on from those above. */
  continuesSeries(row: number): boolean {
    const [last, second, third] = this.recent;
    const rules = [(a: number, b: number) => 2 * b - a, (a: number, b: number) => (b * b) / a];
    return rules.some((next) => {
      const follows = (a: number, b: number, c: number): boolean =>
        Math.abs(c - next(a, b)) < SAME_STEP * Math.abs(b - a);
      return follows(second, last, this.values[row]) && (Number.isNaN(third) || follows(third, second, last));
    });
  }

  private isOutside(value: number): boolean {
    return value < this.least || value > this.most;
  }
}

/** The place value of the last digit that is not 0: 100 for 600, and 0.01 for 4.25. */
function lastDigitOf(value: number): number {
  const [mantissa, exponent] = Math.abs(value).toExponential().split('e');
  return value === 0 ? Infinity : 10 ** (Number(exponent) - Math.max(0, mantissa.length - 2));
}
