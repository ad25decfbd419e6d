// One connection to one peer's `/v1/events`.
import { createParser, type EventSourceMessage } from "eventsource-parser";
import { concatBytes } from "../../data-model/index.js";
import { onAbort, withDeadline } from "../deadline.js";
import type { ClientError } from "../errors.js";
import { invalid } from "../input.js";
import {
  headersFor,
  misunderstood,
  problemDetail,
  type Torii,
  unexpected,
  unreachable,
  withProof,
} from "../transport/torii.js";
import type { HttpReply, StreamedReply } from "../transport/transport.js";

const PROBLEM_BYTES = 4096;
/** Above the JSON of the largest event, and below the longest string. */
const MAX_MESSAGE_LENGTH = 1 << 28;

/** A failure that may pass: the same request may work later. */
export class Setback {
  readonly error: ClientError;

  constructor(error: ClientError) {
    this.error = error;
  }
}

export function refusalOf(torii: Torii, reply: HttpReply): ClientError | Setback {
  const { status } = reply;
  if (status === 400) return invalid(problemDetail(reply), "Correct the filter, or where to start.");
  if (status === 404) return misunderstood(torii, "HTTP 404 for /v1/events, which Iroha's peers lack: use `events`");
  const error = unexpected(torii, reply);
  return status === 408 || status === 429 || status >= 500 ? new Setback(error) : error;
}

/**
 * The messages of one request, read only as they are asked for. It ends by throwing: a `Setback` if the connection
 * fails or brings nothing for `torii.timeoutMs`, and otherwise the `ClientError` for the peer's refusal.
 */
export async function* messagesFrom(
  torii: Torii,
  route: string,
  signal: AbortSignal,
): AsyncGenerator<EventSourceMessage, never> {
  const life = new AbortController();
  const forget = onAbort(signal, () => life.abort());
  const inTime = <T>(work: () => Promise<T>): Promise<T> =>
    withDeadline(torii.url, { timeoutMs: torii.timeoutMs, signal }, () =>
      work().catch((cause: unknown) => Promise.reject(unreachable(torii, cause))),
    ).catch((error: ClientError) => Promise.reject(new Setback(error)));
  const request = (proof: string | undefined): Promise<StreamedReply> => {
    const headers = { ...headersFor(torii, proof), accept: "text/event-stream" };
    return inTime(() => torii.transport.stream({ url: new URL(route, torii.url), headers, signal: life.signal }));
  };
  try {
    const reply = await withProof(torii, signal, request);
    if (reply.status !== 200) throw refusalOf(torii, { ...reply, body: await inTime(() => startOf(reply)) });
    const arrived: EventSourceMessage[] = [];
    const decoder = new TextDecoder();
    const parser = createParser({
      maxBufferSize: MAX_MESSAGE_LENGTH,
      onEvent: (message) => arrived.push(message),
      onError(cause) {
        throw misunderstood(torii, "something that is no event stream", cause);
      },
    });
    for (;;) {
      const chunk = await inTime(reply.read);
      if (chunk === undefined) throw new Setback(unreachable(torii, new Error("the event stream ended")));
      parser.feed(decoder.decode(chunk, { stream: true }));
      yield* arrived.splice(0);
    }
  } finally {
    forget();
    life.abort();
  }
}

async function startOf({ read }: StreamedReply): Promise<Uint8Array> {
  let body: Uint8Array = new Uint8Array();
  for (let chunk = await read(); chunk !== undefined && body.length < PROBLEM_BYTES; chunk = await read()) {
    body = concatBytes([body, chunk]);
  }
  return body;
}
