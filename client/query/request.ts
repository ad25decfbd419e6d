import {
  DecodeError,
  type ForwardCursor,
  type Payload,
  type QueryOutput,
  type QueryOutputBatchBox,
  QueryRequest,
  QueryResponse,
  type QueryWithParams,
  queryMessage,
  SignedQuery,
  type SingularQueryOutputBox,
  ValidationFail,
} from "../../data-model/index.js";
import type { RequestOptions } from "../deadline.js";
import { ClientError, QueryError } from "../errors.js";
import { checked } from "../input.js";
import { resolveIn } from "../names/resolve.js";
import { type Session, signMessage } from "../session.js";
import { call, misunderstood, readScale, type Torii, unexpected } from "../transport/torii.js";
import type { HttpReply } from "../transport/transport.js";

const RELEASE_TIMEOUT_MS = 1000;

// The ledger's refusals are SCALE. Those of the HTTP layer, or of a proxy, are text.
function failure(torii: Torii, reply: HttpReply): ClientError {
  try {
    return new QueryError(ValidationFail.decode(reply.body, { trusted: true }));
  } catch (error) {
    if (error instanceof DecodeError) return unexpected(torii, reply);
    throw error;
  }
}

async function ask<K extends QueryResponse["kind"]>(
  session: Session,
  request: QueryRequest,
  wanted: K,
  options: RequestOptions,
): Promise<Payload<QueryResponse, K>> {
  const { torii } = session;
  const payload = { authority: session.account, request };
  const message = checked("query", "Build predicates from the row that where gives.", () => queryMessage(payload));
  const signature = await signMessage(session, message, options.signal);
  const reply = await call(torii, "query", { ...options, body: SignedQuery.encode({ signature, payload }) });
  if (reply.status !== 200) throw failure(torii, reply);
  const { kind, value } = readScale(torii, QueryResponse, reply.body);
  if (kind !== wanted) throw misunderstood(torii, "the answer to another kind of query");
  return value as Payload<QueryResponse, K>;
}

export async function askSingular<K extends SingularQueryOutputBox["kind"]>(
  session: Session,
  wanted: K,
  options: RequestOptions,
): Promise<Payload<SingularQueryOutputBox, K>> {
  const request = { kind: "Singular", value: { kind: `Find${wanted}`, value: null } } as QueryRequest;
  const { kind, value } = await ask(session, request, "Singular", options);
  if (kind !== wanted) throw misunderstood(session.torii, "the answer to another query");
  return value as Payload<SingularQueryOutputBox, K>;
}

// No request closes a cursor, and a peer keeps few. Continuing from a wrong position makes it drop one.
async function release(session: Session, { query, cursor }: ForwardCursor): Promise<void> {
  const request = QueryRequest.Continue({ query, cursor: cursor + 1n });
  try {
    await ask(session, request, "Iterable", { signal: AbortSignal.timeout(RELEASE_TIMEOUT_MS) });
  } catch (error) {
    if (!(error instanceof ClientError)) throw error;
  }
}

/** Each batch as one column for each selector. A batch may be short: only a missing cursor ends the query. */
export async function* batches(
  session: Session,
  named: QueryWithParams,
  options: RequestOptions,
): AsyncGenerator<readonly QueryOutputBatchBox[], void> {
  const query = await resolveIn(session.torii, named, options);
  let open: ForwardCursor | null = null;
  try {
    do {
      const request: QueryRequest = open === null ? QueryRequest.Start(query) : QueryRequest.Continue(open);
      open = null;
      const { batch, continue_cursor }: QueryOutput = await ask(session, request, "Iterable", options);
      open = continue_cursor;
      const columns = batch.tuple;
      const ragged = columns.some(({ value }) => value.length !== columns[0]?.value.length);
      if (ragged || columns.length !== query.query.value.selector.length) {
        throw misunderstood(session.torii, "other columns than the query selects");
      }
      yield columns;
    } while (open !== null);
  } finally {
    if (open !== null) await release(session, open);
  }
}
