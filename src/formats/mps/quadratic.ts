import type { QuadraticModel } from '../quadratic-model.js';
import { quoted } from '../text.js';

/**
 * One QUADOBJ, QSECTION, QMATRIX or QCMATRIX section. The first two give one triangle of Q, the others all of it.
 * QCMATRIX stands for xᵀQx, the others for ½xᵀQx.
 */
export class QuadraticSection {
  private readonly entries = new Map<number, { x: number; y: number; value: number }>();
  private readonly triangular: boolean;

  constructor(
    private readonly model: QuadraticModel,
    private readonly name: string,
    private readonly row: number,
  ) {
    this.triangular = name === 'QUADOBJ' || name === 'QSECTION';
  }

  add(x: number, y: number, value: number, fail: (cause: string) => never): void {
    if (this.entries.has(this.key(x, y))) fail(`the entry ${this.pair(x, y)} is given twice.`);
    const mirror = this.entries.get(this.key(y, x));
    // Pyomo writes both triangles under QUADOBJ.
    if (this.triangular && mirror && mirror.value !== value) {
      fail(`${this.name} takes one triangle, but has ${this.pair(x, y)} and a different mirror image.`);
    }
    this.entries.set(this.key(x, y), { x, y, value });
  }

  finish(warn: (text: string) => void): void {
    const factor = this.name === 'QCMATRIX' ? 1 : 0.5;
    let lopsided: string | undefined;
    let doubled: string | undefined;
    for (const { x, y, value } of this.entries.values()) {
      const mirror = x === y ? 0 : this.entries.get(this.key(y, x))?.value;
      if (x > y && mirror !== undefined) continue;
      if (mirror === undefined && !this.triangular) lopsided ??= this.pair(x, y);
      if (x !== y && mirror !== undefined && this.triangular) doubled ??= this.pair(x, y);
      this.model.addQuadratic(this.row, x, y, factor * (value + (mirror ?? (this.triangular ? value : 0))));
    }
    if (lopsided) warn(`${this.name} takes both triangles, but ${lopsided} has no mirror image, which is taken as 0.`);
    if (doubled) {
      warn(
        `${this.name} takes one triangle, but has ${doubled} in both. It counts once, where some programs add the two.`,
      );
    }
  }

  private key(x: number, y: number): number {
    return x * this.model.variableNames.length + y;
  }

  private pair(x: number, y: number): string {
    return `(${quoted(this.model.variableNames[x])}, ${quoted(this.model.variableNames[y])})`;
  }
}
