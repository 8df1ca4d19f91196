// Approximate minimum degree on the quotient graph (Amestoy, Davis and Duff 1996), with degrees turned into estimates
// of fill. An eliminated vertex becomes an element: the clique of its neighbours. A variable's list holds its elements
// first, then its adjacent variables.
import { allocate, Ints, ints, mark, NONE, nones, release, zeros } from '../heap';
import { denseDegree, Graph } from './graph';

@unmanaged
class Vertex {
  list: Ints;
  length: i32;
  elementCount: i32;
  /** Rows that a variable stands for: 0 once it is merged or eliminated, negated while it is in the new element. */
  weight: i32;
  /** Of a variable, a bound on its external degree; of an element, its weight. */
  degree: i32;
  /** Of an element, `clock` + its weight outside the new element, or ABSORBED. Also marks lists to compare them. */
  stamp: i32;
  stage: i32;
  bucket: i32;
  next: i32;
  previous: i32;
  /** A ring of the variables that were merged with this one. */
  member: i32;
  hash: i32;
}

const ABSORBED = 0;

let vertices: usize;
let size: i32;
let buckets = changetype<Ints>(0);
let lowestBucket: i32;
let lastBucket: i32;
let hashHeads = changetype<Ints>(0);
let hashMask: i32;
let clock: i32;
let heaviestElement: i32;
let stage: i32;
let remainingWeight: i32;
let order = changetype<Ints>(0);
let ordered: i32;

function vertex(index: i32): Vertex {
  return changetype<Vertex>(vertices + <usize>index * offsetof<Vertex>());
}

// @inline
function enqueue(index: i32, score: i32): void {
  const v = vertex(index);
  if (v.stage != stage) return;
  const bucket = min(score, lastBucket);
  const head = buckets[bucket];
  v.bucket = bucket;
  v.next = head;
  v.previous = NONE;
  vertex(head).previous = index;
  buckets[bucket] = index;
  lowestBucket = min(lowestBucket, bucket);
}

// @inline
function dequeue(v: Vertex): void {
  if (v.stage != stage) return;
  vertex(v.next).previous = v.previous;
  if (v.previous == NONE) buckets[v.bucket] = v.next;
  else vertex(v.previous).next = v.next;
}

/**
 * Grows with the fill that eliminating a variable would cause, given the weight of its neighbours that are already a
 * clique, and favours heavy variables (Rothberg and Eisenstat 1998). The root keeps it within the range of degrees.
 */
function scoreOf(v: Vertex, clique: f64): i32 {
  const degree = <f64>v.degree;
  const fill = max(0, degree * (degree - 1) - clique * (clique - 1));
  return <i32>(2 * sqrt(fill / sqrt(<f64>v.weight)));
}

/** Appends a variable and those merged with it to the order. */
function emit(index: i32): void {
  let member = index;
  do {
    order[ordered++] = member;
    member = vertex(member).member;
  } while (member != index);
}

/** Adds to the pivot's element those of the variables that it lacks. */
function collect(pivot: Vertex, variables: Ints, count: i32): void {
  const list = pivot.list;
  let length = pivot.length;
  for (let k = 0; k < count; k++) {
    const v = vertex(variables[k]);
    if (v.weight <= 0) continue;
    pivot.degree += v.weight;
    v.weight = -v.weight;
    list[length++] = variables[k];
    dequeue(v);
  }
  pivot.length = length;
}

/** Turns the pivot into an element, the union of its variables and of its elements, which it absorbs. */
function formElement(pivot: Vertex): void {
  const list = pivot.list;
  const length = pivot.length;
  const elementCount = pivot.elementCount;
  if (elementCount > 0) pivot.list = ints(min(pivot.degree, size));
  pivot.length = 0;
  pivot.degree = 0;
  for (let k = 0; k < elementCount; k++) {
    const element = vertex(list[k]);
    if (element.stamp != ABSORBED) collect(pivot, element.list, element.length);
    element.stamp = ABSORBED;
  }
  collect(pivot, list.from(elementCount), length - elementCount);
}

/** Stamps each element that meets the new one with its weight outside it (algorithm 2 of the paper). */
function measureElements(pivot: Vertex): void {
  const now = clock;
  for (let k = 0, length = pivot.length; k < length; k++) {
    const v = vertex(pivot.list[k]);
    const list = v.list;
    const negatedWeight = v.weight;
    for (let e = 0, count = v.elementCount; e < count; e++) {
      const element = vertex(list[e]);
      const stamp = element.stamp;
      if (stamp != ABSORBED) element.stamp = select(stamp, now + element.degree, stamp >= now) + negatedWeight;
    }
  }
}

/** Prunes a variable's list and adds the new element to it. Returns its degree outside that element. */
// @inline
function prune(v: Vertex, pivotIndex: i32): i32 {
  const list = v.list;
  let outside = 0;
  let hash = 0;
  let kept = 0;
  for (let k = 0, count = v.elementCount; k < count; k++) {
    const index = list[k];
    const beyond = vertex(index).stamp - clock;
    if (beyond > 0) {
      outside = min(outside + beyond, lastBucket);
      hash += index;
      list[kept++] = index;
    } else vertex(index).stamp = ABSORBED;
  }
  const elementCount = kept;
  for (let k = v.elementCount, length = v.length; k < length; k++) {
    const index = list[k];
    const weight = vertex(index).weight;
    if (weight <= 0) continue;
    outside += weight;
    hash += index;
    list[kept++] = index;
  }
  // There is room: the list has lost the pivot or an element that the pivot absorbed.
  list[kept] = list[elementCount];
  list[elementCount] = pivotIndex;
  v.elementCount = elementCount + 1;
  v.length = kept + 1;
  v.hash = hash & hashMask;
  return outside;
}

/** Updates the new element's variables; those with no other neighbour are eliminated with the pivot. */
function updateVariables(pivot: Vertex, pivotIndex: i32): void {
  for (let k = 0, length = pivot.length; k < length; k++) {
    const index = pivot.list[k];
    const v = vertex(index);
    const outside = prune(v, pivotIndex);
    if (outside == 0 && v.stage == stage) {
      pivot.degree += v.weight;
      remainingWeight += v.weight;
      v.weight = 0;
      emit(index);
    } else {
      v.degree = min(v.degree, outside);
      v.next = hashHeads[v.hash];
      hashHeads[v.hash] = index;
    }
  }
}

function hasStampedList(v: Vertex): bool {
  for (let k = 0; k < v.length; k++) if (vertex(v.list[k]).stamp != clock) return false;
  return true;
}

/** Merges into `v` the variables after it in its hash chain that have the same neighbours. */
function mergeTwins(v: Vertex): void {
  let isStamped = false;
  for (let before = v, index = v.next; index != NONE; index = before.next) {
    const other = vertex(index);
    const isAlike = other.length == v.length && other.elementCount == v.elementCount && other.stage == v.stage;
    if (isAlike && !isStamped) {
      clock++;
      for (let k = 0; k < v.length; k++) vertex(v.list[k]).stamp = clock;
      isStamped = true;
    }
    if (isAlike && hasStampedList(other)) {
      const member = v.member;
      v.member = other.member;
      other.member = member;
      v.weight += other.weight;
      other.weight = 0;
      before.next = other.next;
    } else before = other;
  }
}

function mergeIndistinguishable(pivot: Vertex): void {
  for (let k = 0, length = pivot.length; k < length; k++) {
    const hash = vertex(pivot.list[k]).hash;
    for (let index = hashHeads[hash]; index != NONE; index = vertex(index).next) {
      if (vertex(index).next != NONE) mergeTwins(vertex(index));
    }
    hashHeads[hash] = NONE;
  }
}

/** Drops merged variables from the new element and queues the others by their new degrees. */
function requeue(pivot: Vertex): void {
  const list = pivot.list;
  let kept = 0;
  for (let k = 0, length = pivot.length; k < length; k++) {
    const index = list[k];
    const v = vertex(index);
    if (v.weight == 0) continue;
    v.weight = -v.weight;
    v.degree = min(v.degree + pivot.degree, remainingWeight) - v.weight;
    enqueue(index, scoreOf(v, pivot.degree - v.weight));
    list[kept++] = index;
  }
  pivot.length = kept;
}

/** Moves the clock past every stamp. */
function advanceClock(by: i32): void {
  clock += by + 1;
  if (clock < 1 << 30) return;
  for (let i = 0; i < size; i++) vertex(i).stamp = min(vertex(i).stamp, 1);
  clock = 2;
}

/** Eliminates a variable of least score. Returns false if the stage has none left. */
function eliminateNext(): bool {
  if (ordered == size) return false;
  while (lowestBucket <= lastBucket && buckets[lowestBucket] == NONE) lowestBucket++;
  if (lowestBucket > lastBucket) return false;
  const index = buckets[lowestBucket];
  const pivot = vertex(index);
  dequeue(pivot);
  emit(index);
  remainingWeight -= pivot.weight;
  pivot.weight = 0;
  formElement(pivot);
  measureElements(pivot);
  updateVariables(pivot, index);
  heaviestElement = max(heaviestElement, pivot.degree);
  advanceClock(heaviestElement);
  mergeIndistinguishable(pivot);
  advanceClock(0);
  requeue(pivot);
  return true;
}

function initialiseVertex(graph: Graph, index: i32, lists: Ints): void {
  const v = vertex(index);
  v.list = lists.from(graph.start[index]);
  v.length = graph.degree(index);
  v.elementCount = 0;
  v.weight = graph.weight[index];
  v.stamp = 1;
  v.member = index;
  let degree = 0;
  for (let k = 0; k < v.length; k++) degree += graph.weight[v.list[k]];
  v.degree = degree;
  remainingWeight += v.weight;
}

function initialise(graph: Graph, stages: Ints): void {
  size = graph.size;
  // A spare vertex at index NONE spares the bucket lists a test.
  vertices = allocate(<u64>(size + 1) * offsetof<Vertex>()) + offsetof<Vertex>();
  const lists = ints(graph.start[size]);
  lists.copy(graph.adjacent, graph.start[size]);
  remainingWeight = 0;
  for (let i = 0; i < size; i++) {
    initialiseVertex(graph, i, lists);
    vertex(i).stage = stages[i];
  }
  lowestBucket = lastBucket = 2 * remainingWeight;
  buckets = nones(lastBucket + 1);
  hashMask = min((1 << (32 - clz(size))) - 1, 4095);
  hashHeads = nones(hashMask + 1);
  clock = 2;
  heaviestElement = 0;
  ordered = 0;
}

/** Takes rows that would make every degree update slow out of the graph, and orders them last. */
function setDenseRowsAside(graph: Graph): void {
  const limit = denseDegree(graph);
  for (let i = 0, last = graph.size; i < graph.size; i++) {
    if (graph.degree(i) <= limit) continue;
    remainingWeight -= vertex(i).weight;
    vertex(i).weight = 0;
    order[--last] = i;
  }
}

/** Writes a fill-reducing order of the vertices to `result`. Vertices of a lower stage come first. */
export function orderByStages(graph: Graph, stages: Ints, stageCount: i32, result: Ints): void {
  const heap = mark();
  order = result;
  initialise(graph, stages);
  setDenseRowsAside(graph);
  for (stage = 0; stage < stageCount; stage++) {
    for (let i = 0; i < size; i++) if (vertex(i).weight > 0) enqueue(i, scoreOf(vertex(i), 0));
    while (eliminateNext());
  }
  release(heap);
}

export function orderByMinimumDegree(graph: Graph, result: Ints): void {
  const heap = mark();
  orderByStages(graph, zeros(graph.size), 1, result);
  release(heap);
}
