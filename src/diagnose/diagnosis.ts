import type { Problem } from '../core/problem.js';
import type { AlgebraicModel, Names } from '../graph/algebraic-model.js';

/** One fact about one part of the model. */
export interface Finding {
  readonly kind:
    | 'binding'
    | 'conflict'
    | 'violated'
    | 'fractional'
    | 'undefined'
    | 'runaway'
    | 'scaling'
    | 'dependent'
    | 'nonsmooth'
    | 'unsettled'
    | 'unused';
  readonly about: 'constraint' | 'variable' | 'objective';
  /** Its position in the model; 0 for the objective. */
  readonly index: number;
  readonly name: string;
  /** The fact as a sentence. */
  readonly text: string;
  /** Binding: the change of the objective per unit rise of the bound. */
  readonly price?: number;
  /** Undefined or nonsmooth: the operation, such as "log". */
  readonly operation?: string;
  /** Undefined: the values that the operation was given. */
  readonly operands?: readonly number[];
}

/** What to do next. */
export interface Advice {
  readonly text: string;
  /** The control most worth trying, if there is one, and the value to give it. */
  readonly control?: string;
  readonly value?: string | number;
}

/** Why a solve ended as it did, by the model's own names. Plain data. */
export interface Diagnosis {
  readonly kind: 'optimal' | 'infeasible' | 'undefined' | 'unbounded' | 'stalled';
  readonly summary: string;
  /** The most telling first. */
  readonly findings: readonly Finding[];
  readonly advice?: Advice;
  /** Infeasible: the findings were tested on their own, and still conflict. */
  readonly verified?: boolean;
  /** Infeasible: without any one of the findings, the others can be met. */
  readonly minimal?: boolean;
}

/** The model under examination. One made of callbacks has no `model`. */
export interface Examined {
  readonly problem: Problem;
  readonly model?: AlgebraicModel;
  readonly names?: Names;
}

const LINES_SHOWN = 15;

export function findingLines(findings: readonly Finding[]): string[] {
  const lines = findings.slice(0, LINES_SHOWN).map((finding) => `  ${finding.text}`);
  if (findings.length > LINES_SHOWN) lines.push(`  ... and ${findings.length - LINES_SHOWN} more.`);
  return lines;
}

export function diagnosisLines({ summary, findings, advice }: Diagnosis): string[] {
  return [summary, ...findingLines(findings), ...(advice ? [advice.text] : [])];
}
