// Sets of rows or of vertices, as rising lists of their indices.

import { checkpoint } from "../../../../support/budget.ts";

/** Whether one list holds every entry of another. */
export function includesAll(larger: readonly number[], smaller: readonly number[]): boolean {
  let found = 0;
  for (let i = 0; i < larger.length && found < smaller.length; i++) {
    if (larger[i] === smaller[found]) found++;
    else if (larger[i] > smaller[found]) return false;
  }
  return found === smaller.length;
}

/** The entries of both lists. */
export function intersection(first: readonly number[], second: readonly number[]): number[] {
  const common: number[] = [];
  for (let i = 0, j = 0; i < first.length && j < second.length;) {
    if (first[i] < second[j]) i++;
    else if (first[i] > second[j]) j++;
    else {
      common.push(first[i++]);
      j++;
    }
  }
  return common;
}

/** For each index below `count`, the positions of the lists that hold it. The lists may be in any order. */
export function transpose(lists: readonly (readonly number[])[], count: number): number[][] {
  const holders: number[][] = [];
  while (holders.length < count) holders.push([]);
  for (let i = 0; i < lists.length; i++) {
    if (i % 64 === 63) checkpoint();
    for (const index of lists[i]) holders[index].push(i);
  }
  return holders;
}
