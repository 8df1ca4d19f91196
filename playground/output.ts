import { convergenceCards } from '../src/report/views/convergence.js';
import { card, el } from '../src/report/views/dom.js';
import { fitCards } from '../src/report/views/fit-view.js';
import { reportCards } from '../src/report/views/report-view.js';
import { landscapeView } from './landscape-view.js';
import type { Failed, Printed, Solved, Update } from './messages.js';

const LOG_LINES_KEPT = 2000;
/** The last report stays this long, so that a quick solve, or a drag on a slow device, does not flicker. */
const QUICK_MS = { solve: 200, resolve: 1000 };

/** The right-hand side: a solve as it runs, then its report. */
export class Output {
  /** They stay in place while all else is drawn again, so that a drag goes on. */
  private readonly sliders = el('div', { className: 'group' });
  private readonly results = el('div', { className: 'group' });
  private readonly plots = el('div', { className: 'group' });
  private readonly progress = el('code', { id: 'progress' });
  private readonly running = banner('running', '', this.progress);
  private readonly printed = el('pre', { id: 'printed', tabIndex: 0 });
  private readonly printedCard = card('Printed', 'full text', this.printed);
  private readonly log = el('pre', { id: 'log', tabIndex: 0 });
  private readonly logCard = card('Log', 'full text', this.log);
  private lines: string[] = [];
  private timer?: ReturnType<typeof setTimeout>;
  private reveals = false;
  private focusedPlace?: string;

  /** A screen reader says what is put in `announcer`. */
  constructor(
    private readonly parent: HTMLElement,
    private readonly announcer: HTMLElement,
    private readonly goToLine: (line: number) => void,
  ) {
    parent.append(this.sliders, this.results);
  }

  /** For a run of the whole model. `reveals` brings its verdict into view. */
  begin(reveals: boolean): void {
    this.printed.replaceChildren();
    this.printedCard.hidden = true;
    this.noteFocus();
    this.sliders.inert = true;
    this.beginAgain(this.results.hasChildNodes() ? QUICK_MS.solve : 0);
    this.reveals = reveals;
    this.announcer.textContent = 'Solving';
  }

  /** For a re-solve. */
  beginAgain(patience = QUICK_MS.resolve): void {
    this.lines = [];
    this.append([]);
    this.reveals = false;
    this.parent.ariaBusy = 'true';
    this.running.querySelector('.badge')!.textContent = 'Solving…';
    this.progress.textContent = '';
    this.plots.replaceChildren();
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.showRunning(), patience);
  }

  showStopping(): void {
    this.running.querySelector('.badge')!.textContent = this.announcer.textContent = 'Stopping…';
  }

  print({ text, level }: Printed): void {
    this.printed.append(el('span', { className: level }, `${text}\n`));
    this.printedCard.hidden = false;
  }

  update({ progress, course, log }: Update): void {
    this.progress.textContent = progress;
    this.showRunning();
    this.plots.replaceChildren(...convergenceCards(course));
    this.append(log);
  }

  /** `sliders` take the place of those that are there, unless this is their own re-solve. */
  showSolved({ report, landscape, log }: Solved, sliders?: HTMLElement[]): void {
    if (sliders) this.sliders.replaceChildren(...sliders);
    if ('fit' in report) return this.end([...fitCards(report), this.printedCard], log);
    const path = landscape ? [landscapeView(landscape, report.variables.names)] : [];
    // What follows a slider belongs next to it.
    const [near, far] = this.sliders.hasChildNodes() ? [path, []] : [[], path];
    this.end([...near, ...reportCards(report, this.printedCard, ...far)], log);
  }

  showFailure({ message, line, log }: Failed): void {
    const place = line !== undefined && el('button', { onclick: () => this.goToLine(line) }, `Line ${line}`);
    this.sliders.replaceChildren();
    this.end([banner('error', 'Not solved', place, el('pre', {}, message)), this.printedCard], log);
  }

  showUntrusted(): void {
    const text =
      'This model came in a link. Read it, then press Solve. A program can do all that this page can, such as read the models that you keep here.';
    this.begin(false);
    this.sliders.replaceChildren();
    this.end([banner('held', 'Not run', el('span', {}, text))], []);
  }

  private showRunning(): void {
    if (this.running.isConnected) return;
    if (this.sliders.inert) this.sliders.replaceChildren();
    this.replace([this.running, this.plots, this.printedCard, this.logCard]);
  }

  private end(cards: HTMLElement[], log: readonly string[]): void {
    clearTimeout(this.timer);
    this.sliders.inert = false;
    this.replace([...cards, this.logCard]);
    this.focusedPlace = undefined;
    this.append(log);
    this.parent.ariaBusy = 'false';
    const parts = this.results.querySelectorAll('.verdict :is(header > *, .warnings p, dl > :first-child > *)');
    this.announcer.textContent = Array.from(parts, (part) => part.textContent).join(' ');
  }

  /** If the focus was in a card that goes, it moves to the same control of the new card, once that is there. */
  private replace(cards: HTMLElement[]): void {
    this.noteFocus();
    this.results.replaceChildren(...cards);
    if (this.focusedPlace) {
      const controls = this.parent.querySelectorAll<HTMLElement>('button, input, select, [tabindex]');
      ([...controls].find((each) => placeOf(each) === this.focusedPlace) ?? this.parent).focus({ preventScroll: true });
    }
    if (!this.reveals) return;
    this.parent.scrollTop = 0;
    this.results.querySelector('.verdict')!.scrollIntoView({ block: 'nearest' });
    this.sliders.firstElementChild?.scrollIntoView({ block: 'nearest' });
  }

  private noteFocus(): void {
    const active = document.activeElement!;
    if (active === this.parent || active === document.body) return;
    this.focusedPlace = this.parent.contains(active) ? placeOf(active) : undefined;
  }

  private append(lines: readonly string[]): void {
    this.lines = this.lines.concat(lines).slice(-LOG_LINES_KEPT);
    this.logCard.hidden = this.lines.length === 0;
    this.log.textContent = this.lines.join('\n');
    this.log.scrollTop = this.log.scrollHeight;
  }
}

function placeOf(control: Element): string {
  const title = control.closest('.card')?.querySelector('h2')?.textContent;
  return [title, control.tagName, control.ariaLabel, control.tagName === 'BUTTON' && control.textContent].join();
}

function banner(className: string, headline: string, ...details: (HTMLElement | false)[]): HTMLElement {
  const header = el('header', {}, el('strong', { className: 'badge' }, headline), ...details);
  return el('section', { className: `card full verdict ${className}` }, header);
}
