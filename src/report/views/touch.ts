import type uPlot from 'uplot';

/** A shorter drag, in pixels, is a tap. */
const SHORTEST_DRAG = 12;

/** One finger selects a range, as the mouse does. Two pinch and pan: each keeps the place that it came down on. */
export function zoomByTouch(chart: uPlot, zoom: (from: number, to: number) => void): void {
  const { over } = chart;
  const fingers = new Map<number, { place: number; began: number; now: number }>();
  const pixelOf = ({ clientX }: PointerEvent): number => clientX - over.getBoundingClientRect().left;
  const select = (left: number, width: number): void =>
    chart.setSelect({ left, width, top: 0, height: over.clientHeight }, false);

  over.onpointerdown = (event) => {
    if (event.pointerType !== 'touch') return;
    const now = pixelOf(event);
    fingers.set(event.pointerId, { place: chart.posToVal(now, 'x'), began: now, now });
    select(0, 0);
  };
  over.onpointermove = (event) => {
    const finger = fingers.get(event.pointerId);
    if (!finger) return;
    finger.now = pixelOf(event);
    const [a, b] = fingers.values();
    if (!b) return select(Math.min(a.began, a.now), Math.abs(a.now - a.began));
    const perPixel = (b.place - a.place) / (b.now - a.now);
    if (perPixel > 0) zoom(a.place - a.now * perPixel, a.place + (over.clientWidth - a.now) * perPixel);
  };
  over.onpointerup = over.onpointercancel = ({ type, pointerId }) => {
    if (!fingers.has(pointerId)) return;
    const { left, width } = chart.select;
    if (type === 'pointerup' && width >= SHORTEST_DRAG) {
      zoom(chart.posToVal(left, 'x'), chart.posToVal(left + width, 'x'));
    }
    fingers.clear();
    select(0, 0);
  };
}
