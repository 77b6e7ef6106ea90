/** Every way to pick one entry of each list, the last list changing fastest. */
export function* combinations<Entry>(lists: readonly (readonly Entry[])[]): Generator<Entry[]> {
  if (lists.some((list) => list.length === 0)) return;
  const picks = lists.map(() => 0);
  for (let changed = 0; changed >= 0;) {
    yield picks.map((pick, k) => lists[k][pick]);
    for (changed = lists.length - 1; changed >= 0 && ++picks[changed] === lists[changed].length; changed--) {
      picks[changed] = 0;
    }
  }
}
