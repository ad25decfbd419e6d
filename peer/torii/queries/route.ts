import {
  type AccountId,
  type ForwardCursor,
  type QueryRequestWithAuthority,
  type QueryWithParams,
  type SingularQueryBox,
  ValidationFail,
} from "../../../data-model/index.js";
import type { LogEntry } from "../../ledger/call.js";
import {
  answerSingular,
  continueQuery,
  QueryFailure,
  startQuery,
  type View,
  type Work,
} from "../../ledger/query/index.js";
import type { Snapshot } from "../../ledger/storage.js";
import { validateQuery } from "../../ledger/wasm-checks.js";
import { storedRows } from "../../ledger/world/reader.js";
import { isRegistered, notRegistered } from "../access/readers.js";
import type { Backend } from "../backend.js";
import { type Context, withSnapshot } from "../context.js";
import { content, SCALE_TYPE, SHUTTING_DOWN } from "../http/replies.js";
import type { SignedRoute } from "../http/signed-routes.js";
import { Cursors, type Owner } from "./cursors.js";
import { Scans } from "./scans.js";

function statusOf(fail: ValidationFail): number {
  if (fail.kind === "NotPermitted") return 403;
  if (fail.kind === "TooComplex") return 422;
  if (fail.kind !== "QueryFailed") return 500;
  if (fail.value.kind === "Find") return 404;
  return fail.value.kind === "CapacityLimit" ? 429 : 400;
}

function viewOf({ state, chain }: Snapshot): View {
  return { world: storedRows(state), chain };
}

function ownerOf(snapshot: Snapshot, authority: AccountId): Owner {
  return isRegistered(snapshot, authority) ? authority : null;
}

function* start(backend: Backend, cursors: Cursors, authority: AccountId, request: QueryWithParams): Work<Uint8Array> {
  const snapshot = backend.snapshot();
  let id: string | undefined;
  try {
    const { next, response } = yield* startQuery(viewOf(snapshot), request);
    if (next !== null) id = cursors.open({ authority, owner: ownerOf(snapshot, authority), snapshot, query: next });
    return response(id ?? "");
  } finally {
    if (id === undefined) snapshot.release();
  }
}

function* resume(cursors: Cursors, authority: AccountId, request: ForwardCursor): Work<Uint8Array> {
  const cursor = cursors.claim(request, authority);
  try {
    const { next, response } = yield* continueQuery(viewOf(cursor.snapshot), cursor.query);
    if (next !== null) cursors.rest(cursor, next);
    return response(cursor.id);
  } finally {
    if (cursor.idleSince === null) cursors.drop(cursor);
  }
}

/** Asks a custom executor first. That can take a while, so it is paced like the rest of the work. */
function* allowed(
  { backend, log }: Context,
  { authority, request }: QueryRequestWithAuthority,
  work: Work<Uint8Array>,
): Work<Uint8Array> {
  const logs: LogEntry[] = [];
  try {
    if (request.kind !== "Continue") withSnapshot(backend, (now) => validateQuery(now, authority, request, logs));
  } finally {
    // At one level, since anyone can send queries without end.
    for (const { level, msg } of logs) log.debug({ severity: level, text: msg }, "The executor logged, on a query");
  }
  return yield* work;
}

function* singular(backend: Backend, query: SingularQueryBox): Work<Uint8Array> {
  return withSnapshot(backend, ({ state }) => answerSingular(storedRows(state), query));
}

/** `POST /query` */
export function queryRoute(context: Context): SignedRoute {
  const { backend, closing, config, limits } = context;
  // In this order, so that on closing the scans stop before the cursors release the snapshots under them.
  const scans = new Scans(context);
  const cursors = new Cursors(context);

  const run = async ({ authority, request }: QueryRequestWithAuthority, isGone: () => boolean): Promise<Uint8Array> => {
    const { kind, value } = request;
    const owner = (): Owner => withSnapshot(backend, (now) => ownerOf(now, authority));
    // The query's own signature is the proof: Iroha's SDKs can send no other.
    if (config.torii.readAccess === "accounts" && owner() === null) {
      throw new QueryFailure(ValidationFail.NotPermitted(notRegistered(authority)));
    }
    if (kind === "Continue") return scans.run(resume(cursors, authority, value), { owner, isGone });
    const work = kind === "Start" ? start(backend, cursors, authority, value) : singular(backend, value);
    return scans.run(allowed(context, { authority, request }, work), { owner, isGone });
  };
  return {
    bodyBytes: limits.bodyBytes,
    async answer(body, { socket }) {
      const { payload } = await backend.decodeQuery(body);
      if (closing.aborted) return SHUTTING_DOWN;
      try {
        return content(200, SCALE_TYPE, await run(payload, () => socket.destroyed));
      } catch (error) {
        if (!(error instanceof QueryFailure)) throw error;
        return content(statusOf(error.fail), SCALE_TYPE, ValidationFail.encode(error.fail));
      }
    },
  };
}
