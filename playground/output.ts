import { card, el } from '../src/report/views/dom.js';
import { fitCards } from '../src/report/views/fit-view.js';
import { ConvergencePlots } from '../src/report/views/plots.js';
import { reportCards } from '../src/report/views/report-view.js';
import { landscapeView } from './landscape-view.js';
import type { Ending, Update } from './messages.js';

const LOG_LINES_KEPT = 2000;

/** The right-hand side: a solve as it runs, then its report. */
export class Output {
  private readonly plots = new ConvergencePlots();
  private readonly progress = el('code', { id: 'progress' });
  private readonly running = banner('running', 'Solving', this.progress);
  private readonly log = el('pre', { id: 'log', tabIndex: 0 });
  private readonly logCard = card('Log', 'full', this.log);
  private lines: string[] = [];

  constructor(private readonly parent: HTMLElement) {}

  /** The last report stays, dimmed, so that a quick solve does not flicker. */
  begin(): void {
    this.lines = [];
    this.parent.ariaBusy = 'true';
    if (this.parent.childElementCount > 0) return;
    this.progress.textContent = 'loading';
    this.parent.append(this.running);
  }

  update({ progress, course, log }: Update): void {
    this.progress.textContent = progress;
    if (!this.running.nextSibling) this.parent.replaceChildren(this.running, this.plots.element, this.logCard);
    this.plots.show(course);
    this.append(log);
  }

  showSolved({ report, landscape, log, printed }: Extract<Ending, { type: 'solved' }>): void {
    const extras =
      printed.length > 0
        ? [card('Printed', 'full', el('pre', { id: 'printed', tabIndex: 0 }, printed.join('\n')))]
        : [];
    if (landscape && !('fit' in report)) extras.push(landscapeView(landscape, report.variables.names));
    const cards = 'fit' in report ? [...fitCards(report), ...extras] : reportCards(report, this.plots, ...extras);
    this.end(...cards, ...(this.lines.length + log.length > 0 ? [this.logCard] : []));
    this.append(log);
  }

  showFailure(message: string): void {
    this.end(banner('error', 'Not solved', el('pre', { role: 'alert' }, message)));
  }

  private end(...cards: HTMLElement[]): void {
    this.parent.replaceChildren(...cards);
    this.parent.ariaBusy = 'false';
  }

  private append(lines: readonly string[]): void {
    this.lines = this.lines.concat(lines).slice(-LOG_LINES_KEPT);
    this.log.textContent = this.lines.join('\n');
    this.log.scrollTop = this.log.scrollHeight;
  }
}

function banner(className: string, headline: string, detail: HTMLElement): HTMLElement {
  const header = el('header', {}, el('strong', { className: 'badge' }, headline), detail);
  return el('section', { className: `card full verdict ${className}` }, header);
}
