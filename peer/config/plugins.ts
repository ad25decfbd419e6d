// The tables `[plugins.NAME]`. No value of theirs is ever shown, since a plugin's options may be secrets.
import { statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { z } from "zod";
import { type JsonObject, quote, ValueError } from "../../data-model/index.js";
import { readSecretLine } from "../../files/small-file.js";
import { cite, type Merged } from "./merge.js";
import { count, filled, integer, MAX_DURATION_MS } from "./values.js";

export const MAX_PLUGINS = 32;
export const DEFAULT_TIMEOUT_MS = 30_000;
const LEAST_SECRET_BYTES = 24;
/** The peer's own methods begin with these. */
const RESERVED = ["system", "chain", "rpc"];

export interface PluginConfig {
  /** Begins its methods' names, and names its database. */
  readonly name: string;
  /** `null` is the shipped webhooks. */
  readonly file: string | null;
  /** That of the settings file, in which its process runs. */
  readonly directory: string;
  readonly options: JsonObject;
  readonly timeoutMs: number;
  readonly fromHeight: number | null;
}

const Common = z.looseObject(
  {
    file: filled.optional(),
    builtin: z.literal("webhooks", 'expected "webhooks"').optional(),
    from_height: count.optional(),
    timeout_ms: integer(1000n, MAX_DURATION_MS, "expected a whole number of milliseconds, 1000 or more").optional(),
  },
  "expected a table",
);

function isAddress(text: string): boolean {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  return url !== undefined && /^https?:$/.test(url.protocol) && url.username + url.password === "";
}

const FILTERS = ["type", "account", "domain", "definition", "asset", "nft", "role", "trigger", "peer", "module"];
const anyOf = z.union([filled, z.array(filled).min(1)], "expected text, or an array of it").optional();

const Webhooks = z.strictObject({
  url: filled.refine(isAddress, "expected an http or https address without a login"),
  secret: filled.optional(),
  secret_file: filled.optional(),
  events: z.strictObject(Object.fromEntries(FILTERS.map((name) => [name, anyOf]))).default({}),
  max_attempts: count.optional(),
});

function parsed<T>(schema: z.ZodType<T>, value: unknown): T {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const described = result.error.issues.map(
    ({ path, message }) => (path.length > 0 ? `\`${path.join(".")}\`: ` : "") + message,
  );
  throw new ValueError(described.join("; "));
}

function readSecret(path: string): string {
  try {
    return readSecretLine(path);
  } catch (error) {
    throw error instanceof ValueError ? new ValueError(`\`secret_file\` cannot be used: ${error.message}`) : error;
  }
}

function webhookOptions(given: unknown, directory: string): JsonObject {
  const { secret: typed, secret_file: file, ...rest } = parsed(Webhooks, given);
  const text = file === undefined ? typed : readSecret(resolve(directory, file));
  if (text === undefined || (file && typed)) throw new ValueError("set one of `secret` and `secret_file`");
  const secret = text.trim().replace(/^whsec_/, "");
  if (/^[A-Za-z0-9+/]+=*$/.test(secret) && Buffer.byteLength(secret, "base64") >= LEAST_SECRET_BYTES) {
    return { ...rest, secret } as JsonObject;
  }
  throw new ValueError(
    `the secret must be ${LEAST_SECRET_BYTES} bytes or more in base64, as from \`openssl rand -base64 32\``,
  );
}

/** TOML's integers are `bigint`. One that a `number` cannot hold becomes text. */
function asJson(options: object): JsonObject {
  const narrow = (value: bigint): unknown => (Number.isSafeInteger(Number(value)) ? Number(value) : `${value}`);
  return JSON.parse(JSON.stringify(options, (_, value) => (typeof value === "bigint" ? narrow(value) : value)));
}

function existingFile(path: string): string {
  try {
    if (statSync(path).isFile()) return path;
  } catch {
    // Whatever the cause, it cannot be run.
  }
  throw new ValueError(`\`file\` names ${path}, which is no file`);
}

function readPlugin(name: string, table: unknown, directory: string): PluginConfig {
  if (!/^[a-z][a-z0-9]{0,63}$/.test(name) || RESERVED.includes(name)) {
    throw new ValueError(
      `a name has small letters and digits, starts with a letter, and is none of ${RESERVED.join(", ")}`,
    );
  }
  const { file, builtin, from_height, timeout_ms, ...options } = parsed(Common, table);
  if ((file === undefined) === (builtin === undefined)) throw new ValueError("set one of `file` and `builtin`");
  return {
    name,
    file: file === undefined ? null : existingFile(resolve(directory, file)),
    directory,
    options: file === undefined ? webhookOptions(options, directory) : asJson(options),
    timeoutMs: timeout_ms ?? DEFAULT_TIMEOUT_MS,
    fromHeight: from_height ?? null,
  };
}

export function readPlugins(merged: Merged, faults: string[]): PluginConfig[] {
  const origin = merged.given.get("plugins")?.origin;
  const directory = resolve(origin?.kind === "file" ? dirname(origin.path) : ".");
  const tables = Object.entries(merged.values.plugins ?? {});
  if (tables.length > MAX_PLUGINS) faults.push(`${cite(merged, "plugins")} has more than ${MAX_PLUGINS} plugins`);
  return tables.flatMap(([name, table]) => {
    try {
      return readPlugin(name, table, directory);
    } catch (error) {
      if (!(error instanceof ValueError)) throw error;
      faults.push(`the plugin ${quote(name)} of ${cite(merged, "plugins")}: ${error.message}`);
      return [];
    }
  });
}
