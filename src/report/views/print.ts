// Paper has no scroll bars and no dark theme, and a canvas does not follow the page's width by itself.

type Redraw = (isPrinting: boolean) => void;

const redraws = new WeakMap<Element, Redraw>();

/** Calls `redraw` before and after printing, and when the theme changes, while the element is in the page. */
export function onNewMedium(element: HTMLElement, redraw: Redraw): void {
  element.classList.add('redrawn');
  redraws.set(element, redraw);
}

/** Paints a canvas now, and again whenever the page's colours change. */
export function keepPainted(canvas: HTMLCanvasElement, paint: (context: CanvasRenderingContext2D) => void): void {
  const context = canvas.getContext('2d')!;
  paint(context);
  onNewMedium(canvas, () => (context.clearRect(0, 0, canvas.width, canvas.height), paint(context)));
}

/** The class gives the page the colours and the width of paper while scripts can still measure it. */
function redrawAll(isPrinting: boolean): void {
  document.documentElement.classList.toggle('printing', isPrinting);
  for (const element of document.querySelectorAll('.redrawn')) redraws.get(element)?.(isPrinting);
}

addEventListener('beforeprint', () => redrawAll(true));
addEventListener('afterprint', () => redrawAll(false));
matchMedia('screen and (prefers-color-scheme: dark)').onchange = () =>
  redrawAll(document.documentElement.classList.contains('printing'));
