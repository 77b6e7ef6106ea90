/**
 * What performing one task gives: `true` to go on, `false` for a dead end, or an iterator that sets up one alternative
 * each time it yields, and undoes it when resumed.
 */
export type Choices = boolean | Iterator<void>;

/**
 * Depth-first search over the tasks 0 to `count - 1`. Yields true whenever all of them are done, and false at each dead
 * end, so that the caller is never kept waiting. The stack is explicit, so a model of any size fits.
 */
export function* backtrack(count: number, perform: (position: number) => Choices): Generator<boolean> {
  const alternatives: Iterator<void>[] = [];
  const resumeAt: number[] = [];
  let position = 0;
  for (;;) {
    let choices: Choices = true;
    while (choices === true && position < count) choices = perform(position++);
    if (typeof choices === "boolean") yield choices;
    else {
      alternatives.push(choices);
      resumeAt.push(position);
    }
    while (alternatives.length > 0 && alternatives[alternatives.length - 1].next().done) {
      alternatives.pop();
      resumeAt.pop();
    }
    if (alternatives.length === 0) return;
    position = resumeAt[resumeAt.length - 1];
  }
}
