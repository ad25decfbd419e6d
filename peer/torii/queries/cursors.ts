import { randomUUID } from "node:crypto";
import { type AccountId, type ForwardCursor, QueryExecutionFail } from "../../../data-model/index.js";
import { type OpenQuery, queryFailed } from "../../ledger/query/index.js";
import type { Snapshot } from "../../ledger/storage.js";
import { type Context, onClosing } from "../context.js";

const SHORTEST_SWEEP_MS = 10;

/** Whose allowance a query uses: its account's, or (`null`) the one that all unregistered keys share. */
export type Owner = AccountId | null;

export interface Cursor {
  readonly id: string;
  readonly authority: AccountId;
  readonly owner: Owner;
  readonly snapshot: Snapshot;
  readonly openedAt: number;
  query: OpenQuery;
  /** `null` while a batch is being read, during which only its reader may drop the cursor. */
  idleSince: number | null;
}

/** The open queries. Each holds a snapshot, which dropping it releases. */
export class Cursors {
  readonly #context: Context;
  readonly #cursors = new Map<string, Cursor>();

  constructor(context: Context) {
    this.#context = context;
    const period = Math.min(context.config.torii.queryIdleTimeMs, context.limits.cursorAgeMs);
    const sweeper = setInterval(() => this.#sweep(), Math.max(period, SHORTEST_SWEEP_MS)).unref();
    onClosing(context, () => {
      clearInterval(sweeper);
      for (const cursor of this.#cursors.values()) this.drop(cursor);
    });
  }

  /** Takes over the snapshot and returns the cursor's id, or throws `CapacityLimit`. */
  open(fields: Pick<Cursor, "authority" | "owner" | "snapshot" | "query">): string {
    if (!this.#makeRoom(fields.owner)) throw queryFailed(QueryExecutionFail.CapacityLimit);
    const [id, now] = [randomUUID(), performance.now()];
    this.#cursors.set(id, { ...fields, id, openedAt: now, idleSince: now });
    return id;
  }

  /** The cursor to read a batch from. The caller must then `rest` it or `drop` it. */
  claim({ query, cursor: position }: ForwardCursor, authority: AccountId): Cursor {
    const cursor = this.#cursors.get(query);
    // To anyone else a cursor does not exist, so they can neither read it nor end it.
    if (cursor?.authority !== authority || cursor.idleSince === null) throw queryFailed(QueryExecutionFail.NotFound);
    if (position !== BigInt(cursor.query.delivered)) {
      this.drop(cursor);
      throw queryFailed(QueryExecutionFail.CursorMismatch);
    }
    cursor.idleSince = null;
    return cursor;
  }

  rest(cursor: Cursor, query: OpenQuery): void {
    cursor.query = query;
    cursor.idleSince = performance.now();
    if (this.#isTooOld(cursor)) this.drop(cursor);
  }

  drop(cursor: Cursor): void {
    if (this.#cursors.delete(cursor.id)) cursor.snapshot.release();
  }

  #isTooOld({ openedAt }: Cursor): boolean {
    return performance.now() - openedAt > this.#context.limits.cursorAgeMs;
  }

  #sweep(): void {
    const idleBefore = performance.now() - this.#context.config.torii.queryIdleTimeMs;
    for (const cursor of this.#cursors.values()) {
      if (cursor.idleSince !== null && (cursor.idleSince < idleBefore || this.#isTooOld(cursor))) this.drop(cursor);
    }
  }

  #makeRoom(owner: Owner): boolean {
    const { config, limits } = this.#context;
    const counts = new Map<Owner, number>();
    for (const cursor of this.#cursors.values()) counts.set(cursor.owner, (counts.get(cursor.owner) ?? 0) + 1);
    const held = (by: Owner): number => counts.get(by) ?? 0;
    if (held(owner) >= config.torii.queryStoreCapacityPerUser) return false;
    if (owner === null) return held(null) < Math.min(limits.guestCursors, config.torii.queryStoreCapacity);
    if (this.#cursors.size - held(null) < config.torii.queryStoreCapacity) return true;

    // By default one account may hold the whole store, so the largest holder gives way to a smaller one.
    const [victim] = [...this.#cursors.values()]
      .filter((cursor) => cursor.owner !== null && cursor.idleSince !== null && held(cursor.owner) > held(owner) + 1)
      .sort((a, b) => held(b.owner) - held(a.owner) || Number(a.idleSince) - Number(b.idleSince));
    if (victim !== undefined) this.drop(victim);
    return victim !== undefined;
  }
}
