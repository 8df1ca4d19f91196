import { AssemblyTree, Lane } from '../analysis/fronts';
import { allocate, create } from '../heap';
import { contributionBytes } from './contribution';
import { factorBytes } from './front-factor';
import { panelBytes } from './panel';
import { Desk, Region, Workspace } from './workspace';

/** Two threads that write to one cache line would slow each other down. */
const CACHE_LINES = 128;

function createDesk(): Desk {
  allocate(CACHE_LINES);
  const desk = create<Desk>();
  desk.panel = create<Region>();
  desk.evenStack = create<Region>();
  desk.oddStack = create<Region>();
  desk.factor = create<Region>();
  allocate(CACHE_LINES);
  return desk;
}

/** Sized by a dry run of the factorisation. */
export function createWorkspace(tree: AssemblyTree): Workspace {
  const workspace = create<Workspace>();
  workspace.first = createDesk();
  workspace.second = createDesk();
  for (let index = 0; index < tree.frontCount; index++) {
    const front = tree.front(index);
    const desk = workspace.deskOf(front);
    const stack = desk.stackOf(front);
    const size = front.pivotCount + front.borderCount;
    const top = <u64>stack.used + contributionBytes(front.borderCount);
    desk.panel.expect(panelBytes(size, front.pivotCount));
    desk.factorBytes += factorBytes(size, front.pivotCount);
    stack.expect(front.lane == Lane.Second ? top + ((<u64>size * front.pivotCount + 1) << 3) : top);
    front.contribution = stack.used;
    stack.used = <usize>top;
    if (front.firstChild) desk.stackOf(front.firstChild).used = front.firstChild.contribution;
  }
  return workspace;
}
