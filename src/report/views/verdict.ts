import type { Status } from '../../core/status.js';
import { remedyHeading, type Finding, type Remedy } from '../../diagnose/diagnosis.js';
import { STOP_REASONS } from '../../diagnose/wording.js';
import type { ReportData } from '../report-data.js';
import { card, el, note, simpleTable } from './dom.js';
import { amount, duration, figure, whole } from './format.js';

const HEADLINES: Record<Status, string> = {
  optimal: 'Optimal',
  feasible: 'Feasible',
  infeasible: 'Infeasible',
  unbounded: 'Unbounded',
  limit: 'Stopped',
  error: 'Not solved',
};

const FINDINGS_SHOWN = 200;
const FINDINGS_UNSCROLLED = 25;
const CHANGES_SHOWN = 2000;

export function verdictView(data: ReportData): HTMLElement {
  const { result, size, controls } = data;
  const integers = size.integers > 0 ? ` (${whole(size.integers)} integer)` : '';
  const facts = [
    amount(size.variables, 'variable') + integers,
    amount(size.constraints, 'constraint'),
    `method ${result.method}`,
    `code ${result.code}`,
    ...(result.certificate ? [`stopped because ${STOP_REASONS[result.certificate.reason]}`] : []),
    ...controls,
  ];
  return verdictCard({ ...result, warnings: data.warnings }, figuresOf(data), note(facts.join(' · ')));
}

export function verdictCard(
  { status, message, warnings }: { status: Status; message: string; warnings: readonly string[] },
  figures: readonly string[][],
  ...more: (HTMLElement | false)[]
): HTMLElement {
  const tiles = figures.map(([label, value]) => el('div', {}, el('dt', {}, label), el('dd', {}, value)));
  return el(
    'section',
    { className: `card full verdict ${status}` },
    el('header', {}, el('strong', { className: 'badge' }, HEADLINES[status]), el('span', {}, message)),
    warningsView(warnings),
    el('dl', {}, ...tiles),
    ...more,
  );
}

function warningsView(warnings: readonly string[]): HTMLElement | false {
  const lines = warnings.map((text) => el('p', {}, el('strong', {}, 'Warning: '), text));
  return lines.length > 0 && el('div', { className: 'warnings long' }, ...lines);
}

function figuresOf({ result, maximize, course }: ReportData): [string, string][] {
  const { certificate, search, counts } = result;
  const estimate = (error: number): string => (error < Infinity ? figure(error, 1) : 'unknown');
  const errors: [string, string][] = certificate
    ? [
        ['Error of the objective', estimate(certificate.objectiveError)],
        ['Error of x', estimate(certificate.xError)],
      ]
    : [['Optimality error', figure(result.optimalityError, 2)]];
  const objective =
    result.status === 'infeasible' || (search && !result.feasible) ? 'none' : figure(result.objective, 9);
  const progress: [string, string][] = search
    ? [
        ['Bound', figure(search.bound, 9)],
        [
          'Gap',
          Number.isFinite(search.relativeGap) ? `${figure(Number((100 * search.relativeGap).toFixed(6)), 2)}%` : '∞',
        ],
        ['Nodes', whole(counts.nodes)],
      ]
    : [
        ['Feasibility error', figure(result.feasibilityError, 2)],
        ...errors,
        [course.contender ? 'Iterations of all algorithms' : 'Iterations', whole(counts.iterations)],
      ];
  return [[`Objective (${maximize ? 'max' : 'min'})`, objective], ...progress, ['Time', duration(result.times.total)]];
}

export function diagnosisView({ diagnosis, course }: ReportData): HTMLElement {
  const { summary, findings, groups, remedies = [], advice } = diagnosis;
  const items = groups ? groups.map((text) => el('li', {}, text)) : findings.slice(0, FINDINGS_SHOWN).map(findingView);
  const unshown = groups ? 0 : findings.length - FINDINGS_SHOWN;
  return card(
    'Diagnosis',
    'full diagnosis',
    el('p', {}, summary),
    items.length > 0 && el('ul', { className: items.length > FINDINGS_UNSCROLLED ? 'long' : '' }, ...items),
    unshown > 0 && note(`… and ${whole(unshown)} more.`),
    remedies.length > 0 &&
      el('div', { className: 'advice remedies' }, remedyHeading(diagnosis), el('ul', {}, ...remedies.map(remedyView))),
    advice && el('p', { className: 'advice' }, advice.text),
    ...course.notes.map(note),
  );
}

/** The sentence gives one change as an example, and the table gives them all. */
function remedyView({ text, changes }: Remedy): HTMLElement {
  const rows = changes.slice(0, CHANGES_SHOWN).map(({ name, from, to }) => [name, figure(from, 15), figure(to, 15)]);
  const unshown = changes.length - rows.length;
  return el(
    'li',
    {},
    text,
    rows.length > 1 &&
      el(
        'div',
        { className: 'long', tabIndex: 0 },
        simpleTable([[amount(rows.length, 'limit'), 'From', 'To'], ...rows]),
      ),
    unshown > 0 && note(`… and ${whole(unshown)} smaller changes.`),
  );
}

/** The sentence, with the name that follows its first word set apart. */
function findingView({ about, name, text }: Finding): HTMLElement {
  if (about === 'objective') return el('li', {}, text);
  const at = text.indexOf(' ') + 1;
  return el('li', {}, text.slice(0, at), el('code', {}, name), text.slice(at + name.length));
}
