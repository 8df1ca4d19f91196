// A Voigt profile costs more than all else in its fit. Its value and derivatives come from one sum, and a fit asks for them
// several times with only the linear parameters changed, so each row keeps its last.
import { faddeevaUpTo } from '../graph/faddeeva.js';
import { Op } from '../graph/graph.js';

/** A row's entry: x and y, then the parts of w and of w′. */
const WIDTH = 6;
const PLACES: Record<number, number> = { [Op.Faddeeva]: 2, [Op.FaddeevaRe1]: 4, [Op.FaddeevaIm1]: 5 };
/** Rows beyond so many share entries, so that memory does not grow with them. */
const MOST_ROWS = 1 << 15;

export class VoigtMemory {
  /** By the registers of the two arguments. */
  private readonly peaks = new Map<string, Float64Array>();
  private readonly rows: number;

  constructor(rows: number) {
    this.rows = Math.min(rows, MOST_ROWS);
  }

  /** As a kernel, for the rows from `first` on. */
  apply(r: Float64Array, op: number, out: number, a: number, b: number, count: number, first: number): void {
    const { peaks, rows } = this;
    const key = `${a} ${b}`;
    if (!peaks.has(key)) peaks.set(key, new Float64Array(WIDTH * rows).fill(NaN));
    const [kept, place] = [peaks.get(key)!, PLACES[op]];
    for (let i = 0; i < count; i++) {
      const at = WIDTH * ((first + i) % rows);
      if (kept[at] !== r[a + i] || kept[at + 1] !== r[b + i])
        faddeevaUpTo((kept[at] = r[a + i]), (kept[at + 1] = r[b + i]), 1, kept, at + 2);
      r[out + i] = kept[at + place];
    }
  }
}
