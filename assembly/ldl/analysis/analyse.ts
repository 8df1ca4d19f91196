import { ints, Ints, mark, NONE, release } from '../heap';
import { Matrix } from '../matrix';
import { orderByDissection } from '../ordering/dissection';
import { contract, Graph, graphOf } from '../ordering/graph';
import { orderByMinimumDegree } from '../ordering/minimum-degree';
import { arePairsOptional, coversEquations, pairEquations } from '../ordering/pairing';
import { mapAssembly } from './assembly-maps';
import { buildTree, createTree, EliminationTree } from './elimination-tree';
import { AssemblyTree, groupIntoFronts } from './fronts';
import { divideIntoLanes } from './lanes';

// A second ordering takes time in proportion to the graph's edges, so it is tried only from this much factorisation
// work per edge.
const DISSECTION_WORTH = 1000;
const UNPAIRING_WORTH = 100;
/** Pairs make the factorisation more accurate, so they are given up only to cut the work to this share. */
const UNPAIRING_GAIN = 0.5;

function workPerEdge(graph: Graph, tree: EliminationTree): f64 {
  return tree.work / (<f64>graph.start[graph.size] + graph.size);
}

function chooseOrder(graph: Graph): EliminationTree {
  const greedy = createTree(graph.size);
  orderByMinimumDegree(graph, greedy.order);
  buildTree(graph, greedy);
  if (!(workPerEdge(graph, greedy) > DISSECTION_WORTH)) return greedy;
  const dissected = createTree(graph.size);
  orderByDissection(graph, dissected.order);
  buildTree(graph, dissected);
  return dissected.work < greedy.work ? dissected : greedy;
}

/** Gives each row of a pair a column of its own in `tree`. */
function separatePairs(paired: EliminationTree, leader: Ints, mate: Ints, tree: EliminationTree): void {
  const firstColumn = ints(paired.size);
  tree.work = paired.work;
  for (let k = paired.size - 1, j = tree.size; k >= 0; k--) {
    const row = leader[paired.order[k]];
    let above = paired.parent[k] == NONE ? NONE : firstColumn[paired.parent[k]];
    if (mate[row] != row) {
      tree.order[--j] = mate[row];
      tree.parent[j] = above;
      tree.count[j] = paired.count[k] - 1;
      above = j;
    }
    tree.order[--j] = row;
    tree.parent[j] = above;
    tree.count[j] = paired.count[k];
    firstColumn[k] = j;
  }
}

function orderRows(matrix: Matrix, tree: EliminationTree, isConvex: bool): void {
  const start = mark();
  const graph = graphOf(matrix);
  const mate = pairEquations(matrix, graph, isConvex);
  const heap = mark();
  const leader = ints(matrix.size);
  separatePairs(chooseOrder(contract(graph, mate, leader)), leader, mate, tree);
  release(heap);
  if (workPerEdge(graph, tree) > UNPAIRING_WORTH && arePairsOptional(matrix, mate)) {
    const single = chooseOrder(graph);
    if (single.work < UNPAIRING_GAIN * tree.work && coversEquations(matrix, single.order)) tree.copy(single);
  }
  release(start);
}

/** Plans the factorisation of an equilibrated matrix and of others like it. */
export function analyse(matrix: Matrix, isConvex: bool): AssemblyTree {
  const tree = createTree(matrix.size);
  orderRows(matrix, tree, isConvex);
  const assembly = groupIntoFronts(tree);
  mapAssembly(matrix, assembly);
  divideIntoLanes(assembly);
  return assembly;
}
