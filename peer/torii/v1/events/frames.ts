// The messages of the stream, as Server-Sent Events.
import { EventBox, Hash, type JsonObject, stringifyJson, withVerbatimJson } from "../../../../data-model/index.js";
import type { ChainReader } from "../../../ledger/storage.js";
import type { Context } from "../../context.js";
import type { Reply } from "../../http/replies.js";
import { networkOf } from "../network.js";
import type { Entry } from "./pages.js";
import { idOf, type Position } from "./position.js";

// JSON has no bare CR or LF, which alone end a line here. Some line readers split at these too.
const OTHER_LINE_ENDS = /[\u0085\u2028\u2029]/g;

function frame(fields: string, json: string): Uint8Array {
  const line = json.replace(OTHER_LINE_ENDS, (end) => `\\u${end.charCodeAt(0).toString(16).padStart(4, "0")}`);
  return Buffer.from(`${fields}\ndata: ${line}\n\n`);
}

function eventJson({ position, timeMs, cause, type, emitted, event }: Entry): JsonObject {
  return {
    id: idOf(position),
    type,
    block_height: position.height,
    time_ms: timeMs,
    transaction: cause.kind === "Transaction" ? Hash.toJSON(cause.value) : null,
    trigger: cause.kind === "Trigger" ? cause.value : null,
    module_event: emitted ? { module: emitted.module, name: emitted.name, data: emitted.data } : null,
    event: EventBox.toJSON(event),
  };
}

/** It has no name, so that a browser gives it to `onmessage`. */
export function eventFrame(entry: Entry): Uint8Array {
  entry.frame ??= frame(`id: ${idOf(entry.position)}`, stringifyJson(withVerbatimJson(() => eventJson(entry))));
  return entry.frame;
}

/** Says that every matching event up to `position` has been sent, and who says so. */
export function heartbeatFrame({ config, backend }: Context, chain: ChainReader, position: Position): Uint8Array {
  const facts = {
    ...networkOf(config.chain, chain),
    block_height: chain.height,
    ready: backend.readiness().ready,
  };
  return frame(`event: heartbeat\nid: ${idOf(position)}`, stringifyJson(facts));
}

/** Gives the problem for which the peer ends the stream. */
export function endFrame({ body }: Reply): Uint8Array {
  return frame("event: end", Buffer.from(body).toString());
}
