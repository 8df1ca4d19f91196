import { card, el } from '../src/report/views/dom.js';
import { figure } from '../src/report/views/format.js';
import type { Slider } from './messages.js';

/** A slider has at least so many steps, each a power of ten. */
const FEWEST_STEPS = 50;

/** `onMove` takes the value of every parameter. */
export function slidersCard(sliders: readonly Slider[], onMove: (values: number[]) => void): HTMLElement {
  const values = sliders.map(({ value }) => value);
  const rows = sliders.map(({ name, value, lower, upper }, k) => {
    const step = 10 ** Math.floor(Math.log10((upper - lower) / FEWEST_STEPS));
    const range = { min: String(lower), max: String(upper), step: figure(step), value: String(value) };
    const input = el('input', { type: 'range', ariaLabel: name, ...range });
    const reading = el('span', { className: 'number' }, figure(value));
    input.oninput = () => {
      reading.textContent = figure((values[k] = input.valueAsNumber));
      onMove([...values]);
    };
    return el('label', {}, el('code', {}, name), input, reading);
  });
  return card('Drag to solve again', 'full sliders', ...rows);
}
