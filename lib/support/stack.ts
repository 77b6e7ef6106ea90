// Stacks that show where the user's code made a mistake, and not how deep in the library it was found.

const LIBRARY = new URL("..", import.meta.url).href;
/** Enough to reach the user's frames from inside a parser. */
const FRAMES_READ = 100;

const engine = Error as { stackTraceLimit?: number };

function isUsers(frame: string): boolean {
  return !frame.includes(LIBRARY) && !/\((<anonymous>|index \d+)\)$|[( ](ext|node):/.test(frame);
}

/** Leaves only the user's frames in the stack of an error that is being made. The text is built when it is read. */
export function hideOwnFrames(error: Error): void {
  const limit = engine.stackTraceLimit;
  engine.stackTraceLimit = FRAMES_READ;
  const trace = new Error();
  engine.stackTraceLimit = limit;
  let text: string | undefined;
  const frames = (): string[] => (trace.stack ?? "").split("\n").slice(1).filter(isUsers).slice(0, limit);
  const native = Object.getOwnPropertyDescriptor(error, "stack")?.get;
  const read = (): string => {
    // Deno lets an error out of import() as itself only if its own stack has been read.
    native?.call(error);
    return text ??= [String(error), ...frames()].join("\n");
  };
  Object.defineProperty(error, "stack", { get: read, set: (value) => text = value, configurable: true });
}
