// What a bundle keeps in its top-level variables would depend on all that its peer has run since it started: dry
// runs, endpoints, and blocks that were never committed. So a bundle whose variables have changed is loaded again.

/** Tables larger than this are taken to be constant past it. */
const MOST_VALUES = 20_000;

function membersOf(value: object): Iterable<unknown> {
  if (value instanceof Map) return [...value].flat();
  if (value instanceof Set || Array.isArray(value)) return value;
  if (value instanceof RegExp) return [value.lastIndex];
  // Schemas fill caches of their own, and byte arrays are libraries' scratch space.
  if ("_zod" in value || ArrayBuffer.isView(value)) return [];
  return Object.keys(value).flatMap((key) => [key, Object.getOwnPropertyDescriptor(value, key)?.value]);
}

/** The variables' values and all that can be reached from them, nearest first. */
function contentsOf(variables: readonly unknown[]): unknown[] {
  const contents = [...variables];
  const seen = new Set<unknown>();
  for (const value of contents) {
    if (Object(value) !== value || seen.has(value)) continue;
    seen.add(value);
    for (const member of membersOf(value as object)) if (contents.push(member) > MOST_VALUES) return contents;
    contents.push(undefined);
  }
  return contents;
}

/** Gives a test of whether anything in the variables has changed since now. */
export function watchVariables(read: () => readonly unknown[]): () => boolean {
  const before = contentsOf(read());
  return () => {
    const now = contentsOf(read());
    return now.length !== before.length || now.some((value, at) => !Object.is(value, before[at]));
  };
}
