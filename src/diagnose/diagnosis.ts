import type { Problem } from '../core/problem.js';
import type { AlgebraicModel, Names } from '../graph/algebraic-model.js';
import type { Assessment } from '../verdict/assess.js';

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

/** The smallest change of some limits that gives an infeasible model a solution. */
export interface Remedy {
  /** The change as a sentence. */
  readonly text: string;
  /** The sum of the sizes of the changes. */
  readonly amount: number;
  /** One way to spread that amount, the largest change first. */
  readonly changes: readonly {
    readonly about: 'constraint' | 'variable';
    readonly index: number;
    readonly name: string;
    readonly from: number;
    readonly to: number;
  }[];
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
  /** Infeasible: the findings by name, a sentence for each family. Present if that is shorter than their list. */
  readonly groups?: readonly string[];
  /** Infeasible: any one of these would make the model feasible. The smallest is first. */
  readonly remedies?: readonly Remedy[];
  /** Infeasible: the findings and remedies are those of the model without its whole values and either-or conditions. */
  readonly relaxed?: boolean;
}

/** The model under examination. One made of callbacks has no `model`. */
export interface Examined {
  readonly problem: Problem;
  readonly model?: AlgebraicModel;
  readonly names?: Names;
}

const LINES_SHOWN = 15;

function findingLines(findings: readonly Finding[]): string[] {
  return indented(findings.map(({ text }) => text));
}

function indented(sentences: readonly string[]): string[] {
  const lines = sentences.slice(0, LINES_SHOWN).map((sentence) => `  ${sentence}`);
  if (sentences.length > LINES_SHOWN) lines.push(`  ... and ${sentences.length - LINES_SHOWN} more.`);
  return lines;
}

/** What introduces the remedies. */
export function remedyHeading({ remedies = [], relaxed }: Diagnosis): string {
  const heading =
    remedies.length > 1
      ? 'Each of these is the smallest change of its kind that would'
      : 'The smallest change that would';
  return `${heading} ${relaxed ? 'end that conflict (the whole model may need more)' : 'mend it'}:`;
}

export function diagnosisLines(diagnosis: Diagnosis): string[] {
  const { summary, findings, groups, remedies = [], advice } = diagnosis;
  return [
    summary,
    ...(groups ? indented(groups) : findingLines(findings)),
    ...(remedies.length > 0 ? [remedyHeading(diagnosis), ...indented(remedies.map(({ text }) => text))] : []),
    ...(advice ? [advice.text] : []),
  ];
}

/** A feasible point that turned up while "infeasible" was being explained. */
export interface Refutation {
  readonly witness: Assessment;
}
