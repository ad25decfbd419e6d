import { equalBytes } from "../../data-model/index.js";
import type { Key } from "../ledger/storage.js";
import type { TableName, View } from "../store/engine.js";
import { RUNS } from "../store/indexes/run.js";
import { REPLAYED_TABLES, type Replay } from "./replay.js";

const SHOWN_KEY_BYTES = 120;

/** A difference between the stored world and the diffs. A row that no block accounts for has no height. */
export interface WorldFault {
  readonly height: number | undefined;
  readonly detail: string;
}

function rowName(table: TableName, key: Key): string {
  const escaped = key
    .slice(0, SHOWN_KEY_BYTES)
    .replace(/[^ -[\]-_a-~]/g, (byte) => `\\x${byte.charCodeAt(0).toString(16).padStart(2, "0")}`);
  return `\`${escaped}${key.length > SHOWN_KEY_BYTES ? "…" : ""}\` of the table \`${table}\``;
}

function* compareTable(view: View, replay: Replay, table: TableName): Generator<WorldFault | undefined> {
  const replayed = replay.entries(table);
  let expected = replayed.next().value;
  function* lostBefore(key?: Key): Generator<WorldFault> {
    for (; expected !== undefined && (key === undefined || expected.key < key); expected = replayed.next().value) {
      yield { height: expected.height, detail: `the row ${rowName(table, expected.key)}, which it wrote, is missing` };
    }
  }
  try {
    for (const [key, value] of view.scan(table, "", "")) {
      if (table === "index" && key.startsWith(RUNS)) continue;
      yield* lostBefore(key);
      if (expected?.key !== key) {
        yield {
          height: undefined,
          detail: `${table === "index" ? "it" : "the world"} has the row ${rowName(table, key)}, which its blocks do not leave`,
        };
        continue;
      }
      const { height, value: written } = expected;
      yield equalBytes(value, written)
        ? undefined
        : { height, detail: `the row ${rowName(table, key)} is not as this block left it` };
      expected = replayed.next().value;
    }
    yield* lostBefore();
  } finally {
    replayed.return(undefined);
  }
}

/** Yields once for each row: its fault, if it has one. */
export function* compareWorld(view: View, replay: Replay): Generator<WorldFault | undefined> {
  for (const table of REPLAYED_TABLES) yield* compareTable(view, replay, table);
}
