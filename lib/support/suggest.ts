// Hints for a name that is not known.

const MOST_NAMES_LISTED = 12;
const LONGEST_NAME_COMPARED = 100;

/** Edits that turn one word into another, where swapping two neighbours is one edit. */
function editDistance(a: string, b: string): number {
  const cost = Array.from({ length: a.length + 1 }, (_, i) => Array.from({ length: b.length + 1 }, (_, j) => i + j));
  for (let i = 1; i <= a.length; i++) {
    for (let j = 1; j <= b.length; j++) {
      cost[i][j] = Math.min(cost[i - 1][j] + 1, cost[i][j - 1] + 1, cost[i - 1][j - 1] + Number(a[i - 1] !== b[j - 1]));
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      if (swapped) cost[i][j] = Math.min(cost[i][j], cost[i - 2][j - 2] + 1);
    }
  }
  return cost[a.length][b.length];
}

/** Names joined by commas, cut short when there are many. */
export function listNames(names: readonly string[]): string {
  const more = names.length - MOST_NAMES_LISTED;
  return names.slice(0, MOST_NAMES_LISTED).join(", ") + (more > 0 ? ` and ${more} more` : "");
}

/** The known name of which `name` is most likely a misspelling, if there is one. */
export function nearestName(name: string, names: readonly string[]): string | undefined {
  let nearest: string | undefined;
  let fewestEdits = Math.max(1, Math.floor(name.length / 3)) + 1;
  for (const candidate of name.length > LONGEST_NAME_COMPARED ? [] : names) {
    if (Math.abs(candidate.length - name.length) >= fewestEdits) continue;
    const edits = editDistance(name.toLowerCase(), candidate.toLowerCase());
    if (edits < fewestEdits && edits < name.length) [nearest, fewestEdits] = [candidate, edits];
  }
  return nearest;
}

/** A hint for an unknown name: the nearest known one, or else the list of them. */
export function suggestName(name: string, known: Iterable<string>): string {
  const names = [...known];
  const nearest = nearestName(name, names);
  if (nearest !== undefined) return `Did you mean "${nearest}"?`;
  return names.length > 0 ? `Choose from ${listNames(names)}` : "None is declared";
}
