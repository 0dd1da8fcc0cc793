import { allocate, allocateRecord, release, resize, scratch } from "../memory/heap";
import { shareStart } from "../memory/parts";
import { Ints } from "../memory/span";
import { accumulate } from "../sparse/csr";
import { Graph, allocateGraph } from "./graph";

/** The making of the graph whose vertices are groups of the vertices of `fine`. */
@final
@unmanaged
class Contraction {
  fine: Graph;
  coarse: Graph;
  groupOf: Ints;
  firstMember: Ints;
  nextMember: Ints;
  /** For each share, where each group was last listed. */
  places: Ints;
  /** The first group of each share, and where its room for edges begins. The last place of a room is a spare. */
  firstGroup: Ints;
  room: Ints;
}

/** Lists the members of each group, and gives each share as much room as its members have edges. */
export function beginContraction(fine: Graph, groups: i32, groupOf: Ints, parts: i32): Contraction {
  const job = allocateRecord<Contraction>();
  job.fine = fine;
  job.groupOf = groupOf;
  job.coarse = allocateGraph(groups, <i64>fine.edges + 2 * parts);
  job.coarse.strength = allocate<i32>(<i64>fine.edges + 2 * parts);
  job.coarse.contracted = true;
  job.firstGroup = allocate<i32>(parts + 1).fill(parts + 1, groups);
  job.room = allocate<i32>(parts + 1).fill(parts + 1, fine.edges);
  job.places = allocate<i32>(<i64>parts * groups);
  const firstMember = (job.firstMember = allocate<i32>(groups).fill(groups, -1));
  const nextMember = (job.nextMember = allocate<i32>(fine.size));
  const edges = job.coarse.start;
  for (let v = fine.size - 1; v >= 0; v--) {
    const group = groupOf[v];
    nextMember[v] = firstMember[group];
    firstMember[group] = v;
    edges[group] += fine.degree(v);
  }
  for (let part = 0, group = 0, before = 0; part < parts; part++) {
    for (const share = shareStart(fine.edges, part, parts); before < share; group++) before += edges[group];
    job.firstGroup[part] = group;
    job.room[part] = before;
  }
  for (let part = 0; part <= parts; part++) job.room[part] += 2 * part;
  return job;
}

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

export function contractGroups(part: i32, _parts: i32, job: Contraction): void {
  const fine = job.fine;
  const coarse = job.coarse;
  const place = job.places.from(part * coarse.size).fill(coarse.size, -1);
  const spare = job.room[part + 1] - 1;
  for (let group = job.firstGroup[part], count = job.room[part]; group < job.firstGroup[part + 1]; group++) {
    const first = count;
    let weight = 0;
    place[group] = spare; // where the edges inside the group go
    for (let v = job.firstMember[group]; v >= 0; v = job.nextMember[v]) {
      weight += fine.weight[v];
      count = mergeEdges(fine, v, job.groupOf, place, coarse, first, count);
    }
    place[group] = -1;
    coarse.weight[group] = weight;
    coarse.start[group + 1] = count - first;
  }
}

/** Closes the gaps between the shares. */
export function finishContraction(job: Contraction, parts: i32): Graph {
  const coarse = job.coarse;
  accumulate(coarse.start, coarse.size);
  for (let part = 1; part < parts; part++) {
    const first = coarse.start[job.firstGroup[part]];
    const count = coarse.start[job.firstGroup[part + 1]] - first;
    coarse.adjacent.from(first).copyFrom(coarse.adjacent.from(job.room[part]), count);
    coarse.strength.from(first).copyFrom(coarse.strength.from(job.room[part]), count);
  }
  resize<i32>(coarse.adjacent, coarse.edges);
  resize<i32>(coarse.strength, coarse.edges);
  release(job.firstMember);
  release(job.nextMember);
  release(job.places);
  return coarse;
}

export function contract(fine: Graph, groups: i32, groupOf: Ints): Graph {
  const job = beginContraction(fine, groups, groupOf, 1);
  contractGroups(0, 1, job);
  return finishContraction(job, 1);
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
