// The next mesh of a system, from the errors on the last.
import { Mesh } from '../modelling/mesh.js';

/** The parts of a split interval have at least this degree, aim at this share of the tolerance, and are at most so many. */
const SPLIT = { degree: 3, aim: 0.3, most: 5 };
/** While some intervals fail, those beyond this share of the tolerance are split too, as the next answer would fail there. */
const NEARLY = 0.5;
/** Relative to its end, a narrower interval has too few digits. */
const NARROWEST = 1e-10;

export class Splitter {
  private last?: { mesh: Mesh; errors: Float64Array };
  /** In widths of the worst interval: how far around it the mesh is made as fine. */
  private spread = 0;

  constructor(private readonly tolerance: number) {}

  /** Splits each interval that fails, into as many parts as its order predicts (Patterson, Hager and Rao 2015). */
  refined(mesh: Mesh, errors: Float64Array): Mesh {
    const { tolerance, last } = this;
    const worst = errors.reduce((best, error, k) => (error > errors[best] ? k : best), 0);
    if (!(errors[worst] > tolerance)) return mesh;
    const partsOf = (k: number): number =>
      errors[k] > NEARLY * tolerance
        ? (errors[k] / (SPLIT.aim * tolerance)) ** (1 / (Math.max(mesh.degrees[k], SPLIT.degree) + 1))
        : 0;
    // An optimiser moves a corner that it cuts to where the mesh is still coarse, so each move widens what is refined.
    const middle = mesh.placeOf(worst, 0.5);
    const hasMoved = last !== undefined && last.errors[last.mesh.intervalAt(middle)] <= tolerance;
    if (hasMoved) this.spread = 2 * this.spread + 1;
    const reach = hasMoved ? this.spread * mesh.widthOf(worst) : 0;
    const width = mesh.widthOf(worst) / Math.min(SPLIT.most, partsOf(worst));
    this.last = { mesh, errors };

    const [ends, degrees, parents] = [[0], [] as number[], [] as number[]];
    mesh.degrees.forEach((degree, k) => {
      const isNear = mesh.ends[k] < middle + reach && mesh.ends[k + 1] > middle - reach;
      const wanted = Math.max(partsOf(k), isNear ? mesh.widthOf(k) / width : 0);
      const isSplit = wanted > 1 && mesh.widthOf(k) > NARROWEST * mesh.ends[k + 1];
      const parts = isSplit ? Math.min(SPLIT.most, Math.ceil(wanted)) : 1;
      for (let part = 1; part <= parts; part++) {
        ends.push(mesh.placeOf(k, part / parts));
        degrees.push(isSplit ? Math.max(degree, SPLIT.degree) : degree);
        parents.push(mesh.parents[k]);
      }
    });
    return new Mesh(ends, degrees, parents);
  }
}
