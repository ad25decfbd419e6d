// The operator's calls, which show the admin token.
import { Level, scale, toUtf8 } from "../data-model/index.js";
import type { RequestOptions } from "./deadline.js";
import { ClientError } from "./errors.js";
import { invalid } from "./input.js";
import type { Session } from "./session.js";
import { call, readJson, replyText, unexpected } from "./transport/torii.js";
import type { HttpReply } from "./transport/transport.js";

/** What a peer logs. */
export interface LogSettings {
  readonly level: Level;
  /** Levels by target, such as `consensus=trace,torii=off`. */
  readonly filter?: string | null | undefined;
}

const Logger = scale.struct("Logger", { level: Level, filter: scale.option(scale.text) });

function tokenHeader({ adminToken, torii }: Session): Record<string, string> {
  if (adminToken === undefined) return {};
  // A proxy's login takes `Authorization`.
  return torii.auth ? { "hifumi-admin-token": adminToken } : { authorization: `Bearer ${adminToken}` };
}

function refusal({ torii }: Session, reply: HttpReply): ClientError {
  const error = unexpected(torii, reply);
  if (!replyText(reply).includes("torii.admin_token")) return error;
  return new ClientError(error.code, error.message, { hint: "Give the client the peer's token as adminToken." });
}

export async function readLogSettings(session: Session, options: RequestOptions): Promise<LogSettings> {
  const reply = await call(session.torii, "configuration", { ...options, headers: tokenHeader(session) });
  if (reply.status !== 200) throw refusal(session, reply);
  return readJson(session.torii, Logger, reply.body, "logger");
}

export async function writeLogSettings(
  session: Session,
  { level, filter = null }: LogSettings,
  options: RequestOptions,
): Promise<void> {
  const headers = { ...tokenHeader(session), "content-type": "application/json" };
  const body = toUtf8(JSON.stringify({ logger: { level, filter } }));
  const reply = await call(session.torii, "configuration", { ...options, headers, body });
  if (reply.status === 422) {
    const fault = replyText(reply).replace(/^.*?target type: | at line \d+ column \d+$/g, "");
    throw invalid(`Invalid log settings: ${fault}`, 'Give settings such as { level: "INFO", filter: "chain=debug" }.');
  }
  if (reply.status !== 202) throw refusal(session, reply);
}
