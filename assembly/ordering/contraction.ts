import { allocate, release, resize, scratch } from "../memory/heap";
import { Ints } from "../memory/span";
import { Graph, allocateGraph } from "./graph";

/** Adds the edges of v to the list of its group, which begins at `first`; `place` knows where each group is listed. */
function mergeEdges(fine: Graph, v: i32, groupOf: Ints, place: Ints, coarse: Graph, first: i32, count: i32): i32 {
  const adjacent = fine.adjacent;
  const weighted = fine.contracted;
  const fineStrength = fine.strength;
  const groups = coarse.adjacent;
  const strength = coarse.strength;
  for (let k = fine.start[v], end = fine.start[v + 1]; k < end; k++) {
    // Whether a group is new cannot be predicted, so this does not branch on it.
    const group = groupOf[adjacent[k]];
    const known = place[group];
    const isNew = known < first;
    const at = select(count, known, isNew);
    strength[count] = 0;
    groups[count] = group;
    place[group] = at;
    strength[at] += weighted ? fineStrength[k] : 1;
    count += i32(isNew);
  }
  return count;
}

/** The graph whose vertices are groups of the vertices of `fine`. */
export function contract(fine: Graph, groups: i32, groupOf: Ints): Graph {
  const spare = fine.edges + 1;
  const coarse = allocateGraph(groups, spare + 1);
  coarse.strength = allocate<i32>(spare + 1);
  coarse.contracted = true;
  const firstMember = scratch<i32>(groups).fill(groups, -1);
  const nextMember = scratch<i32>(fine.size);
  const place = scratch<i32>(groups).fill(groups, -1);
  for (let v = fine.size - 1; v >= 0; v--) {
    nextMember[v] = firstMember[groupOf[v]];
    firstMember[groupOf[v]] = v;
  }
  for (let group = 0, count = 0; group < groups; group++) {
    let weight = 0;
    place[group] = spare; // where the edges inside the group go
    for (let v = firstMember[group]; v >= 0; v = nextMember[v]) {
      weight += fine.weight[v];
      count = mergeEdges(fine, v, groupOf, place, coarse, coarse.start[group], count);
    }
    place[group] = -1;
    coarse.weight[group] = weight;
    coarse.start[group + 1] = count;
  }
  resize<i32>(coarse.adjacent, coarse.edges);
  resize<i32>(coarse.strength, coarse.edges);
  release(firstMember);
  release(nextMember);
  release(place);
  return coarse;
}

/** The neighbour of v that is most strongly tied to it for its weight, among the free or the grouped ones; or −1. */
function closestNeighbour(graph: Graph, v: i32, groupOf: Ints, free: bool): i32 {
  const adjacent = graph.adjacent;
  let closest = -1;
  let strongest: f32 = 0;
  for (let k = graph.start[v], end = graph.start[v + 1]; k < end; k++) {
    const u = adjacent[k];
    if (groupOf[u] < 0 != free) continue;
    const tie = (graph.contracted ? <f32>graph.strength[k] : 1) / <f32>graph.weight[u];
    if (tie <= strongest) continue;
    strongest = tie;
    closest = u;
  }
  return closest;
}

/** Gathers neighbours in groups of about `size` that weigh at most `heaviest`, and counts the groups. */
export function gatherNeighbours(graph: Graph, size: i32, heaviest: i32, groupOf: Ints): i32 {
  const weights = scratch<i32>(graph.size);
  groupOf.fill(graph.size, -1);
  let groups = 0;
  for (let v = 0; v < graph.size; v++) {
    if (groupOf[v] >= 0) continue;
    let group = groups;
    let weight = graph.weight[v];
    let members = 1;
    for (; members < size; members++) {
      const u = closestNeighbour(graph, v, groupOf, true);
      if (u < 0 || weight + graph.weight[u] > heaviest) break;
      groupOf[u] = group;
      weight += graph.weight[u];
    }
    // A vertex left alone joins a group, or a star would shrink by one vertex a level.
    const host = members == 1 ? closestNeighbour(graph, v, groupOf, false) : -1;
    if (host >= 0 && weights[groupOf[host]] + weight <= heaviest) {
      group = groupOf[host];
      weight += weights[group];
    } else groups++;
    groupOf[v] = group;
    weights[group] = weight;
  }
  release(weights);
  return groups;
}
