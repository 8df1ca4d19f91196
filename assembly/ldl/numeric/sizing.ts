import { AssemblyTree, Lane } from '../analysis/fronts';
import { allocate, create } from '../heap';
import { contributionBytes } from './contribution';
import { factorBytes } from './front-factor';
import { panelBytes } from './panel';
import { LaneState, Region, Workspace } from './workspace';

/** Two threads that write to one cache line would slow each other down. */
const CACHE_LINES = 128;

function createLaneState(): LaneState {
  allocate(CACHE_LINES);
  const state = create<LaneState>();
  state.panel = create<Region>();
  state.evenStack = create<Region>();
  state.oddStack = create<Region>();
  state.factor = create<Region>();
  allocate(CACHE_LINES);
  return state;
}

/** Sized by a dry run of the factorisation. */
export function createWorkspace(tree: AssemblyTree): Workspace {
  const workspace = create<Workspace>();
  workspace.first = createLaneState();
  workspace.second = createLaneState();
  for (let index = 0; index < tree.frontCount; index++) {
    const front = tree.front(index);
    const state = workspace.stateOf(front);
    const stack = state.stackOf(front);
    const size = front.pivotCount + front.borderCount;
    const top = <u64>stack.used + contributionBytes(front.borderCount);
    state.panel.expect(panelBytes(size, front.pivotCount));
    state.factorBytes += factorBytes(size, front.pivotCount);
    stack.expect(front.lane == Lane.Second ? top + ((<u64>size * front.pivotCount + 1) << 3) : top);
    front.contribution = stack.used;
    stack.used = <usize>top;
    if (front.firstChild) state.stackOf(front.firstChild).used = front.firstChild.contribution;
  }
  return workspace;
}
