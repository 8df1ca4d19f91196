import type { Phase } from '../../core/monitor.js';
import type { ReportData } from '../report-data.js';
import { card, el, note } from './dom.js';
import { amount, duration } from './format.js';

const LABELS: Record<Phase, string> = {
  read: 'Reading the model',
  compile: 'Preparing derivatives',
  evaluate: 'Evaluating functions',
  order: 'Ordering',
  factorize: 'Factorising',
  solve: 'Solving with the factors',
  lp: 'Linear programs',
  diagnose: 'Diagnosis',
};

export function phasesView({ result: { times, counts } }: ReportData): HTMLElement {
  const phases = Object.entries(LABELS).map(([phase, label]) => ({ label, seconds: times[phase as Phase] }));
  const accounted = phases.reduce((sum, { seconds }) => sum + seconds, 0);
  phases.push({ label: 'Other work', seconds: times.total - accounted });
  const longest = Math.max(...phases.map(({ seconds }) => seconds));
  const rows = phases
    .filter(({ seconds }) => seconds > 0)
    .flatMap(({ label, seconds }) => {
      const bar = el('div', { className: 'bar' });
      bar.style.width = `${(100 * seconds) / longest}%`;
      return [el('span', {}, label), bar, el('span', { className: 'number' }, duration(seconds))];
    });
  const work = [
    amount(counts.functionEvaluations, 'function evaluation'),
    amount(counts.gradientEvaluations, 'gradient'),
    amount(counts.hessianEvaluations, 'Hessian'),
    amount(counts.factorizations, 'factorisation'),
  ];
  return card('Time by phase', '', el('div', { className: 'bar-list' }, ...rows), note(work.join(' · ')));
}
