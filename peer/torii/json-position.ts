const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|[^\s",:[\]{}]+|[:[\]{}]/g;

function endOfValue(source: string, path: readonly string[]): number {
  // For each open object the key being read; for each open array `null`.
  const keys: (string | null)[] = [];
  let end = 0;
  let previous = { token: "", end: 0 };
  for (const { 0: token, index } of source.matchAll(TOKEN)) {
    if (token === ":") {
      // What looked like a value was a key.
      keys[keys.length - 1] = JSON.parse(previous.token);
      end = previous.end;
    } else if (token === "{" || token === "[") keys.push(null);
    else {
      if (token === "}" || token === "]") keys.pop();
      previous = { token, end };
      if (keys.length === path.length && keys.every((key, i) => key === path[i])) end = index + token.length;
    }
  }
  return end;
}

/** Where the member at `path` ends in valid JSON text. Columns count bytes from 1, as Iroha's do. */
export function positionOf(source: string, path: readonly string[]): { line: number; column: number } {
  const lines = source.slice(0, endOfValue(source, path)).split("\n");
  return { line: lines.length, column: Buffer.byteLength(lines.at(-1) ?? "") };
}
