// The script of a report page.
import { fromEmbedded } from '../embedding.js';
import type { FitReportData } from '../fit-data.js';
import type { ReportData } from '../report-data.js';
import { el } from './dom.js';
import { fitCards } from './fit-view.js';
import { reportCards } from './report-view.js';

const data = fromEmbedded(document.getElementById('data')?.textContent ?? '') as ReportData | FitReportData;

document.body.append(
  el(
    'main',
    { className: 'report' },
    el('header', {}, el('span', { className: 'brand' }, 'Karush'), el('h1', {}, data.title)),
    el('div', { className: 'cards' }, ...('fit' in data ? fitCards(data) : reportCards(data))),
  ),
);
