import { z } from "zod";
import { bytePool } from "../../byte-pool.js";
import { type Context, onClosing, withSnapshot } from "../../context.js";
import { busy, problem, Refused, type Reply } from "../../http/replies.js";
import { rationed } from "../../ration.js";
import { badParameter } from "../problems.js";
import { type ApiRoute, route, type Services, type Sink } from "../route.js";
import { endFrame } from "./frames.js";
import { Pages } from "./pages.js";
import { HEADERS, HEARTBEAT_MS, QUERY } from "./parameters.js";
import { endOf } from "./position.js";
import { Selection } from "./selection.js";
import { EventStream, type Shared, STEP_BYTES, type StreamRequest } from "./stream.js";

const PATH = "/v1/events";
/** The share of the peer's time that all streams together may take. */
export const STREAMS_PERCENT = 50;

const STREAM_HEADERS = {
  "content-type": "text/event-stream",
  "cache-control": "no-store, no-transform",
  // Otherwise nginx holds messages back until its buffer is full.
  "x-accel-buffering": "no",
};

const DESCRIPTION = [
  "Server-Sent Events, without end unless `to_height` is given. An event must pass every filter given, by any of its values.",
  "Each has an id that is the same on every peer, and as data the JSON object",
  "`{id, type, block_height, time_ms, transaction, trigger, module_event, event}`, where `event` is an `EventBox`.",
  "A message named `heartbeat` comes first, and then at intervals. Its id is as good to resume from as an event's.",
].join(" ");

function share(context: Context): Shared {
  const streams = new Set<EventStream>();
  const forget = context.backend.onCommit(() => {
    for (const stream of streams) stream.wake();
  });
  onClosing(context, () => {
    forget();
    for (const stream of streams) stream.end(problem(503, "The peer is shutting down"));
  });
  const pool = bytePool(context.limits.bufferedBlockBytes, STEP_BYTES);
  return { context, streams, pool, pages: new Pages(), pace: rationed(STREAMS_PERCENT) };
}

function refusal({ context: { limits, closing }, streams }: Shared): Reply | undefined {
  if (closing.aborted) return problem(503, "The peer is shutting down");
  if (streams.size < limits.eventStreams) return undefined;
  return busy(`it serves ${limits.eventStreams} event streams`, PATH);
}

function open(shared: Shared, request: StreamRequest, response: Sink): void {
  // Others may have been admitted in the same turn.
  const late = refusal(shared);
  if (late !== undefined) response.end(endFrame(late));
  else if (!response.req.socket.destroyed) new EventStream(shared, request, response);
}

export function eventRoutes({ context }: Services): ApiRoute[] {
  const shared = share(context);
  return [
    route({
      method: "GET",
      path: PATH,
      query: QUERY,
      headers: HEADERS,
      docs: {
        operation: "streamEvents",
        rpc: "chain_subscribe",
        tag: "Events",
        summary: "Follow committed events, from now or from any point in the chain",
        description: DESCRIPTION,
        reply: z.string(),
        replyType: "text/event-stream",
      },
      async answer({ query: { from_height, to_height, after, heartbeat_ms, ...criteria }, headers, ...call }) {
        if (from_height !== undefined && after !== undefined) {
          throw badParameter("after", "Give either it or `from_height`");
        }
        if (from_height !== undefined && to_height !== undefined && to_height < from_height) {
          throw badParameter("to_height", "It is below `from_height`");
        }
        const account = await call.account();
        const refused = refusal(shared);
        if (refused !== undefined) throw new Refused(refused);
        const height = withSnapshot(context.backend, ({ chain }) => chain.height);
        if (height === 0) throw new Refused(busy("it is waiting for the genesis block", PATH));
        const wanted = {
          after: headers["last-event-id"] ?? after ?? endOf((from_height ?? height + 1) - 1),
          lastHeight: to_height ?? Number.POSITIVE_INFINITY,
          selection: new Selection(criteria),
          heartbeatMs: heartbeat_ms ?? HEARTBEAT_MS.usual,
          account,
        };
        return { headers: STREAM_HEADERS, start: (response) => open(shared, wanted, response) };
      },
    }),
  ];
}
