import type { IncomingMessage } from "node:http";
import {
  decodeTextFile,
  JsonFloat,
  type JsonObject,
  type JsonValue,
  type Level,
  parseJson,
  quote,
  ValueError,
} from "../../data-model/index.js";
import { adminRefusal } from "./access/admin.js";
import type { LogSettings } from "./backend.js";
import type { BytePool } from "./byte-pool.js";
import type { Context } from "./context.js";
import { readBody } from "./http/buffers.js";
import { empty, json, Refused, type Reply, text } from "./http/replies.js";
import { positionOf } from "./json-position.js";

const LEVELS: readonly Level[] = ["TRACE", "DEBUG", "INFO", "WARN", "ERROR"];
const JSON_TYPE = /^application\/(?:[\w.-]+\+)?json\s*(?:;|$)/i;

/** `GET /configuration` */
export function readConfiguration({ config: { keyPair, network, queue }, logControl }: Context): Reply {
  const { level, filter } = logControl.current();
  return json({
    public_key: keyPair.publicKey,
    logger: { level, filter },
    network: {
      block_gossip_size: network.blockGossipSize,
      block_gossip_period_ms: network.blockGossipPeriodMs,
      transaction_gossip_size: network.transactionGossipSize,
      transaction_gossip_period_ms: network.transactionGossipPeriodMs,
    },
    queue: { capacity: queue.capacity },
  });
}

// The official JS SDK's tests match this wording, position included.
function badShape(source: string, path: readonly string[], fault: string): Refused {
  const { line, column } = positionOf(source, path);
  const place = path.length === 0 ? "" : `${path.join(".")}: `;
  const message = `Failed to deserialize the JSON body into the target type: ${place}${fault}`;
  return new Refused(text(422, `${message} at line ${line} column ${column}`));
}

function objectWith(field: string, value: JsonValue | undefined, source: string, path: readonly string[]): JsonObject {
  if (typeof value !== "object" || value === null || Array.isArray(value) || value instanceof JsonFloat) {
    throw badShape(source, path, "invalid type, expected an object");
  }
  if (!Object.hasOwn(value, field)) throw badShape(source, path, `missing field \`${field}\``);
  return value as JsonObject;
}

function settingsIn(document: JsonValue, source: string): LogSettings {
  const { logger } = objectWith("logger", document, source, []);
  const { level: name, filter = null } = objectWith("level", logger, source, ["logger"]);
  const level = LEVELS.find((known) => known === name);
  if (level === undefined) {
    const found = typeof name === "string" ? `unknown variant \`${quote(name).slice(1, -1)}\`` : "invalid type";
    throw badShape(source, ["logger", "level"], `${found}, expected one of \`${LEVELS.join("`, `")}\``);
  }
  if (filter === null || typeof filter === "string") return { level, filter };
  throw badShape(source, ["logger", "filter"], "invalid type, expected a string or null");
}

function parse(body: Uint8Array): { source: string; document: JsonValue } {
  try {
    const source = decodeTextFile(body);
    return { source, document: parseJson(source) };
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    throw new Refused(text(400, `Failed to parse the request body as JSON: ${error.reason}`));
  }
}

/** `POST /configuration` */
export async function writeConfiguration(context: Context, pool: BytePool, request: IncomingMessage): Promise<Reply> {
  const { config, limits, log, logControl } = context;
  const refusal = adminRefusal(config.torii.adminToken, request.socket.remoteAddress, request.headers);
  if (refusal !== undefined) return refusal;
  if (!JSON_TYPE.test(request.headers["content-type"] ?? "")) {
    return text(415, "Expected request with `Content-Type: application/json`");
  }
  const lease = pool.lease();
  const { source, document } = parse(await readBody(request, limits.bodyBytes, lease).finally(() => lease.resize(0)));
  const settings = settingsIn(document, source);
  try {
    logControl.update(settings);
  } catch (error) {
    throw error instanceof ValueError ? badShape(source, ["logger", "filter"], error.reason) : error;
  }
  log.info({ logger: settings }, "The log's settings were changed");
  return empty(202);
}
