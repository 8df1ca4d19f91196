import type { Monitor } from '../../core/monitor.js';
import type { Outcome } from '../../core/outcome.js';
import { allRowsLinear, type Problem, type Start } from '../../core/problem.js';
import { Code } from '../../core/status.js';
import type { Task } from '../../core/task.js';
import { keepsFeasible, type Settings } from '../../options/settings.js';
import { NewtonProbe } from '../newton-probe.js';
import { Progress } from '../progress.js';
import { RayProbe } from '../ray-probe.js';
import type { Method } from '../restarts.js';
import { BarrierProblem } from './barrier-problem.js';
import { CondensedSystem } from './condensed-system.js';
import { placeConicStart } from './conic-start.js';
import { Endgame } from './endgame.js';
import { FeasibilityPhase } from './feasibility-phase.js';
import { estimateMultipliers, placeStart } from './initial-point.js';
import { Machinery } from './machinery.js';
import { FIRST_PENALTY, steerPenalty } from './penalty-steering.js';
import { Phase, type Advance } from './phase.js';
import { Switching } from './switching.js';

/** The feasibility phase ends when this share of the violation is left. */
const RESTORED = 0.01;
/** Or when the first share is left and a step leaves more than the second: the rest is a crawl. */
const CRAWLING = { left: 0.1, step: 0.8 };
/** A change of the squared violation below this share of it does not matter. */
const VIOLATION_RESOLUTION = 1e-7;
/** Where rounding stops the steps, `infeastol` counts this many times. */
const STOPPED_SHORT = 100;

/** Interior/Direct and Interior/CG: one barrier method, which differs in how it computes a step. */
export class InteriorSolver implements Method {
  readonly progress: Progress;
  private readonly machinery: Machinery;
  private readonly main: Phase;
  private readonly switching: Switching;
  private readonly endgame: Endgame;
  private readonly rayProbe: RayProbe;
  private readonly staysFeasible: boolean;
  private feasibility: FeasibilityPhase | undefined;
  private leastSquares: CondensedSystem | undefined;
  private isRestoring = false;

  constructor(
    private readonly problem: Problem,
    private readonly settings: Settings,
    algorithm: 'direct' | 'cg',
  ) {
    const { bar_murule, bar_penaltycons } = settings;
    const rule = bar_murule !== 'auto' ? bar_murule : algorithm === 'direct' ? 'dampmpc' : 'monotone';
    const model = new BarrierProblem(problem, bar_penaltycons === 'all' ? 'penalized' : 'exact');
    this.machinery = new Machinery(problem, settings, algorithm);
    this.main = new Phase(model, this.machinery, settings, rule);
    const probe = new NewtonProbe(problem, this.machinery.curvature, this.machinery.newtonMatrix);
    this.progress = new Progress(problem, settings, algorithm, probe);
    this.switching = new Switching(settings.bar_switchrule);
    this.endgame = new Endgame(this.main, this.progress);
    this.rayProbe = new RayProbe(problem, this.progress);
    this.staysFeasible = keepsFeasible(settings);
  }

  *solve(start: Start, monitor: Monitor): Task<Outcome> {
    const { main, progress } = this;
    let code = this.begin(start, monitor) ?? this.review('start');
    const getsFeasible = this.settings.bar_feasible === 'get' || this.settings.bar_feasible === 'get_stay';
    if (code === undefined && getsFeasible && !progress.feasible) code = yield* this.restore(0);

    while (code === undefined) {
      yield;
      const advance = main.advance(() => progress.resolution(main.state.current.iterate));
      if (advance !== 'no progress') code = this.review(main.record.kind);
      if (code !== undefined) break;
      const { iterate } = main.state.current;
      const far = advance === 'moved' ? this.rayProbe.follow(iterate) : this.rayProbe.resume(iterate);
      if (far) return progress.finish(Code.Unbounded, far);
      const stuck = advance !== 'moved' || this.isJammed();
      if (!stuck) continue;
      const mayRestore = this.switching.allowed && !progress.feasible && !progress.wasStationary;
      code = mayRestore ? yield* this.restore(RESTORED) : this.stall(advance);
    }
    return this.finish(code);
  }

  private begin(start: Start, monitor: Monitor): Code | undefined {
    const { main, progress } = this;
    const { state, model } = main;
    this.machinery.reportTo(monitor);
    this.isRestoring = false;
    this.switching.reset();
    this.endgame.reset();
    model.load(false);
    if (model.form === 'penalized') model.penalty = FIRST_PENALTY;
    const defined = placeStart(state, start, this.settings, progress.resumes && !!progress.pausedAt);
    progress.begin(state.current.iterate, state.warm, monitor);
    if (!defined) return progress.limit() ?? Code.EvaluationError;
    if (!start.z && main.newton?.system.kkt.isConvex) placeConicStart(state, main.newton.system);
    if (!start.lambda && this.settings.bar_initpt !== 'no') this.estimateMultipliers();
    main.begin();
    return this.breaksConstantRow() ? (this.record(main, 'start'), Code.Infeasible) : undefined;
  }

  /** The multipliers of linear rows do not shape the step, so they are not worth a factorisation. */
  private estimateMultipliers(): void {
    const { machinery, main } = this;
    if (allRowsLinear(this.problem)) return;
    this.leastSquares ??= main.newton?.system ?? new CondensedSystem(main.model, machinery.projectionMatrix());
    estimateMultipliers(main.state, this.leastSquares);
  }

  private breaksConstantRow(): boolean {
    const { feasibility } = this.progress.verdict;
    const { model, state } = this.main;
    feasibility.begin();
    for (let i = model.dropped.indexOf(1); i >= 0; i = model.dropped.indexOf(1, i + 1)) {
      if (feasibility.rowExcess(state.current.iterate, i) > 1) return true;
    }
    return false;
  }

  /** Records the optimality phase's point, and says whether to stop there. */
  private review(step: string): Code | undefined {
    let code = this.record(this.main, step);
    if (this.problem.cones?.hasSquares && this.progress.isJudged && (code ?? Code.Optimal) === Code.Optimal) {
      this.main.center();
      code = this.record(this.main, 'center');
    }
    if (code === undefined) this.endgame.review();
    return code;
  }

  private record({ state, record, newton }: Phase, step: string): Code | undefined {
    if (this.staysFeasible && !state.staysFeasible) {
      state.staysFeasible = state.satisfiesInequalities(state.current, this.settings.bar_feasmodetol);
      state.snapSlacks();
    }
    return this.progress.record(state.current.iterate, {
      step,
      reducedGradient: state === this.main.state ? state.dual : undefined,
      stepNorm: step === 'start' ? 0 : record.norm,
      barrierParameter: state.mu,
      hessianShift: newton?.inertia.primalShift,
      trustRadius: record.kind === 'cg' || !this.machinery.newtonMatrix ? record.trustRadius : undefined,
    });
  }

  private isJammed(): boolean {
    const { main, progress } = this;
    if (main.model.form === 'penalized' && !steerPenalty(main, progress.errors)) return true;
    return this.switching.isJammed(main, progress.feasible);
  }

  /** Runs the feasibility phase until the violation has shrunk to this share, or cannot shrink. */
  private *restore(share: number): Task<Code | undefined> {
    const { main, progress, settings } = this;
    const phase = (this.feasibility ??= new FeasibilityPhase(main.state, this.machinery, settings));
    phase.enter();
    this.isRestoring = true;
    const first = phase.violation;
    for (;;) {
      yield;
      const before = phase.violation;
      const advance = phase.advance(() => VIOLATION_RESOLUTION * phase.state.current.barrier(0));
      phase.observe(settings.infeastol);
      const code = advance === 'no progress' ? progress.limit() : this.record(phase, 'feasibility');
      if (code !== undefined) return code;
      const stationary = phase.isStationary(settings.infeastol * (advance === 'moved' ? 1 : STOPPED_SHORT));
      const goesOn = advance === 'moved' && !stationary;
      const wantsInterior = share === 0 && this.staysFeasible && !phase.state.staysFeasible && goesOn;
      const isCrawling = share > 0 && goesOn && phase.violation > CRAWLING.step * before;
      if (progress.feasible ? !wantsInterior : phase.violation <= (isCrawling ? CRAWLING.left : share) * first) break;
      if (!goesOn) return stationary ? Code.Infeasible : this.stall(advance);
    }
    phase.leave();
    this.isRestoring = false;
    this.estimateMultipliers();
    main.begin();
    this.switching.reset();
    return undefined;
  }

  private stall(advance: Advance): Code {
    return this.progress.limit() ?? this.progress.stalled(advance === 'small step' ? advance : 'no progress');
  }

  private finish(code: Code): Outcome {
    const phase = this.isRestoring ? this.feasibility : undefined;
    return this.progress.finish(code, (phase ?? this.main).state.current.iterate);
  }
}
