import { isCutShort } from '../../core/monitor.js';
import type { Settings } from '../../options/settings.js';
import { isSmallStep } from '../progress.js';
import { BarrierParameter, type MuRule } from './barrier-parameter.js';
import type { BarrierProblem } from './barrier-problem.js';
import { CgStep } from './cg-step.js';
import { DirectStep } from './direct-step.js';
import type { Machinery } from './machinery.js';
import { Merit } from './merit.js';
import { NewtonSystem } from './newton.js';
import { Stagnation } from './stagnation.js';
import { BarrierState } from './state.js';
import type { StepRecord } from './step.js';

/** Where the steps fail, μ is lowered without its barrier problem being solved at most this often. */
const FORCED_DECREASES = 5;
/** In iterations. Without Newton steps, the error falls by fits and starts. */
const STAGNATION_WINDOW = { newton: 15, other: 60 };

/** Newton's method leaves the square of so short a step, and needs far fewer than this many. */
const CENTERING = { length: 1e-3, steps: 12 };

export type Advance = 'moved' | 'small step' | 'no progress';

/** The barrier iteration on one BarrierProblem. The optimality phase and the feasibility phase are each one of these. */
export class Phase {
  readonly state: BarrierState;
  readonly parameter: BarrierParameter;
  readonly merit: Merit;
  readonly newton: NewtonSystem | undefined;
  readonly record: StepRecord = { kind: 'direct', norm: 0, linearProgress: 1, trustRadius: 1 };
  private readonly direct: DirectStep | undefined;
  private cg: CgStep | undefined;
  private cgStepsInARow = 0;
  private readonly stagnation: Stagnation;
  private forcedDecreases = 0;

  constructor(
    readonly model: BarrierProblem,
    private readonly machinery: Machinery,
    private readonly settings: Settings,
    rule: MuRule,
  ) {
    this.state = new BarrierState(model);
    const isNewton = machinery.newtonMatrix && machinery.curvature.exact;
    this.stagnation = new Stagnation(STAGNATION_WINDOW[isNewton ? 'newton' : 'other']);
    this.merit = new Merit(this.state, settings.bar_penaltyrule !== 'single');
    this.parameter = new BarrierParameter(this.state, this.merit, rule);
    if (!machinery.newtonMatrix) return;
    this.newton = new NewtonSystem(this.state, machinery.newtonMatrix);
    this.direct = new DirectStep(this.state, this.newton, this.merit, this.parameter, settings, this.record);
  }

  /** Starts from the state's current point. */
  begin(): void {
    const { state } = this;
    state.current.measure();
    state.measure();
    this.merit.begin();
    this.parameter.begin();
    this.newton?.inertia.reset();
    this.machinery.curvature.reset();
    this.record.trustRadius = this.settings.delta * Math.sqrt(Math.max(1, this.model.problem.n));
    this.cgStepsInARow = this.forcedDecreases = 0;
    this.stagnation.reset();
    this.record.linearProgress = 1;
  }

  /** One iteration. Where no step helps, or steps become small, μ is lowered before that counts as the end. */
  advance(resolution: () => number): Advance {
    const { state, parameter } = this;
    parameter.update(this.record.linearProgress);
    this.machinery.curvature.update(state.current.iterate, this.model.weight);
    if (this.stagnation.observe(state.error(state.mu), state.current.barrier(0), resolution) && !this.forceDecrease())
      return 'no progress';
    if (!this.step() && !(this.forceDecrease() && this.step())) return 'no progress';
    if (!isSmallStep(state.trial.w, state.current.w, this.settings.xtol)) return 'moved';
    parameter.free = false;
    return this.model.pairCount > 0 && parameter.lower() ? 'moved' : 'small step';
  }

  /** Moves to the central path at the present duality gap. */
  center(): void {
    this.state.mu = this.state.complementarity;
    for (let steps = 1; ; steps++) {
      this.machinery.curvature.update(this.state.current.iterate, this.model.weight);
      if (!(this.direct!.center() > CENTERING.length) || steps === CENTERING.steps) return;
    }
  }

  /** A barrier problem that cannot be solved is no reason to stop while the next one may be. */
  private forceDecrease(): boolean {
    const { state, parameter } = this;
    if (this.model.pairCount === 0 || !state.isNearlyFeasible || this.forcedDecreases++ >= FORCED_DECREASES)
      return false;
    parameter.free = false;
    return parameter.lower();
  }

  private step(): boolean {
    const { direct, parameter } = this;
    // No CG step knows of cones.
    const interval = this.model.coneCount > 0 ? 0 : this.settings.bar_directinterval;
    const insist = this.cgStepsInARow >= interval;
    if (direct?.take(insist)) {
      this.cgStepsInARow = 0;
      return true;
    }
    if (direct && (interval === 0 || isCutShort(this.machinery.monitor))) return false;
    if (parameter.free) {
      if (direct) parameter.hold();
      else parameter.center(parameter.centralitySigma());
    }
    if (!this.cgStep().take()) return false;
    this.cgStepsInARow = insist ? 1 : this.cgStepsInARow + 1;
    return true;
  }

  private cgStep(): CgStep {
    const { machinery } = this;
    this.cg ??= new CgStep(
      this.state,
      machinery.projectionMatrix(),
      machinery.curvature,
      this.merit,
      this.settings,
      this.record,
    );
    return this.cg;
  }
}
