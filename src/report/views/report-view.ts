import type { ReportData } from '../report-data.js';
import { convergenceCards } from './convergence.js';
import { missesView, tradeOffView } from './goals.js';
import { phasesView } from './phases.js';
import { solutionCards } from './solution.js';
import { sparsityView } from './sparsity.js';
import { tableView } from './table.js';
import { diagnosisView, verdictView } from './verdict.js';

/** The cards of a report, for an element of class "cards": the answer first, and how it was reached last. */
export function reportCards(data: ReportData, ...extras: HTMLElement[]): HTMLElement[] {
  const { solution, result, size, tradeOff, ranges } = data;
  return [
    verdictView(data),
    ...(tradeOff?.points.length ? [tradeOffView(tradeOff, result.search !== undefined)] : []),
    ...(solution && result.misses?.length ? [missesView(result.misses)] : []),
    ...(solution ? solutionCards(solution, result.status === 'optimal' ? 'Solution' : 'Best point') : []),
    diagnosisView(data),
    ...extras,
    tableView('Variables', data.variables),
    ...(size.constraints > 0 ? [tableView('Constraints', data.constraints)] : []),
    ...(ranges ? [tableView('Cost ranges', ranges.costs, 'Cost')] : []),
    ...(ranges?.limits.names.length ? [tableView('Limit ranges', ranges.limits, 'Limit')] : []),
    ...convergenceCards(data.course),
    phasesView(data),
    ...(size.nonzeros > 1 ? [sparsityView(data)] : []),
  ];
}
