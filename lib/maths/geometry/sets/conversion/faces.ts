// Redundancy decided by incidence alone. A row's face is the list of the generators on which it is zero.

import { checkpoint } from "../../../../support/budget.ts";
import { includesAll, transpose } from "./index_lists.ts";

/**
 * The indices of the faces that no other makes redundant. A closed row is needed for a facet that no strict row has, and
 * a strict row for a face that no other strict row removes. Of equal rows the first stays. No face may be the whole set.
 */
export function neededFaces(
  faces: readonly (readonly number[])[],
  generatorCount: number,
  isStrict: (index: number) => boolean,
): number[] {
  const facesAt = transpose(faces, generatorCount);
  const outranks = (other: number, index: number): boolean => {
    if (isStrict(index) && !isStrict(other)) return false;
    const excess = faces[other].length - faces[index].length;
    const winsTie = other < index || isStrict(other) !== isStrict(index);
    return (excess > 0 || (excess === 0 && winsTie)) && includesAll(faces[other], faces[index]);
  };
  return [...faces.keys()].filter((index) => {
    if (faces[index].length === 0) return false;
    checkpoint();
    let rivals = facesAt[faces[index][0]];
    for (const generator of faces[index]) if (facesAt[generator].length < rivals.length) rivals = facesAt[generator];
    return !rivals.some((other) => outranks(other, index));
  });
}
