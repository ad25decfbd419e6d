import { createHash } from "node:crypto";

/** Choices that follow from a seed. */
export function randomFrom(seed: string) {
  let draws = 0;
  const below = (limit: number) => createHash("sha256").update(`${seed}/${draws++}`).digest().readUInt32LE() % limit;
  const shuffled = <T>(items: readonly T[]) => {
    const left = [...items];
    return items.flatMap(() => left.splice(below(left.length), 1));
  };
  return { below, shuffled };
}

export type Random = ReturnType<typeof randomFrom>;
