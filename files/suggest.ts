function editDistance(a: string, b: string): number {
  let above = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let i = 0; i < a.length; i++) {
    const row = [i + 1];
    for (let j = 0; j < b.length; j++) {
      const replace = (above[j] as number) + (a[i] === b[j] ? 0 : 1);
      row.push(Math.min(replace, (above[j + 1] as number) + 1, (row[j] as number) + 1));
    }
    above = row;
  }
  return above[b.length] as number;
}

const MOST_EDITS = 3;

function lastPart(key: string): string {
  return key.slice(key.lastIndexOf(".") + 1);
}

/** The known key that `unknown` was probably meant to be: misspelt, without its unit, or in the wrong section. */
export function suggest(unknown: string, known: readonly string[]): string | undefined {
  const wanted = unknown.toLowerCase();
  const allowed = Math.min(MOST_EDITS, Math.ceil(wanted.length / 3));
  const [nearest] = known
    .filter((key) => Math.abs(key.length - wanted.length) <= allowed)
    .map((key) => ({ key, edits: editDistance(wanted, key) }))
    .filter(({ edits }) => edits <= allowed)
    .sort((a, b) => a.edits - b.edits);
  return nearest?.key ?? known.find((key) => key.startsWith(`${wanted}_`) || lastPart(key) === lastPart(wanted));
}
