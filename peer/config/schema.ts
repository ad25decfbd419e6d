import { z } from "zod";
import { KeyPair, Peer, PublicKey, quote, SocketAddr, ValueError } from "../../data-model/index.js";
import { parseFilter } from "../logging/filter.js";

/** The longest delay that a Node timer holds, about 24.8 days. A longer one would fire at once. */
export const MAX_DURATION_MS = 2 ** 31 - 1;

/** What is known of a setting besides its type and default. */
export interface Traits {
  /** The environment variable that overrides it. */
  readonly env?: string;
  /** Its variable holds a number, a boolean or an array, where others hold bare text. */
  readonly literal?: boolean;
  /** Its value may appear in no message. */
  readonly secret?: boolean;
  /** A path, relative to the file that gives it. */
  readonly path?: boolean;
  /** Iroha's, checked and then unused. */
  readonly ignored?: boolean;
}

const registry = z.registry<Traits>();

function setting<T extends z.ZodType>(type: T, traits: Traits): T {
  const own = type.clone();
  registry.add<z.ZodType>(own, traits);
  return own;
}

function ignored<T extends z.ZodType>(type: T, traits: Traits = {}): z.ZodOptional<T> {
  return setting(type.optional(), { ...traits, ignored: true });
}

const text = z.string("expected text in quotes");
const filled = text.min(1, "expected text that is not empty");
const flag = z.boolean("expected true or false");

function parsed<T>(parse: (source: string) => T): z.ZodType<T> {
  return text.transform((source, context) => {
    try {
      return parse(source.trim());
    } catch (error) {
      if (!(error instanceof ValueError)) throw error;
      context.addIssue({ code: "custom", message: error.reason });
      return z.NEVER;
    }
  });
}

function oneOf<const T extends string>(...names: T[]): z.ZodType<T> {
  return parsed((source) => {
    const name = names.find((known) => known.toLowerCase() === source.toLowerCase());
    if (name === undefined) throw new ValueError(`expected one of ${names.join(", ")}, found ${quote(source)}`);
    return name;
  });
}

// TOML integers arrive as `bigint`. Past `most`, a larger value could make no difference, so it is not a fault.
function integer(least: bigint, most: number, expected: string): z.ZodType<number> {
  return z
    .bigint(expected)
    .min(least, expected)
    .transform((value) => Math.min(Number(value), most));
}

const count = integer(1n, Number.MAX_SAFE_INTEGER, "expected a whole number above zero");
const duration = integer(0n, MAX_DURATION_MS, "expected a whole number of milliseconds");
const publicKey = parsed(PublicKey.parse);
const address = parsed(SocketAddr.parse);
const peers = z.array(parsed(Peer.parse), 'expected an array such as ["public_key@host:port"]');
const token = text.trim().regex(/^[!-~]+$/, "expected printable ASCII without spaces, as an HTTP header can carry");
const filter = parsed((source) => {
  parseFilter(source);
  return source === "" ? null : source;
});

function parseOrigin(source: string): string {
  if (source === "*") return source;
  const url = URL.canParse(source) ? new URL(source) : undefined;
  // Not `url.origin`, which is "null" for the schemes of extensions and apps.
  const origin = `${url?.protocol}//${url?.host}`;
  if (url?.host && !url.host.includes("*") && url.href.replace(/\/$/, "") === origin) return origin;
  throw new ValueError('expected a scheme and a host with nothing more, such as "https://wallet.example", or "*"');
}

const origins = z.array(parsed(parseOrigin), 'expected an array such as ["https://wallet.example"]');

/** Every setting, by its dotted key. */
export const Settings = z.object({
  chain: setting(filled, { env: "CHAIN" }),
  public_key: setting(publicKey, { env: "PUBLIC_KEY" }),
  private_key: setting(parsed(KeyPair.fromPrivateKey), { env: "PRIVATE_KEY", secret: true }),
  trusted_peers: setting(peers.default([]), { env: "TRUSTED_PEERS", literal: true }),
  "genesis.public_key": setting(publicKey, { env: "GENESIS_PUBLIC_KEY" }),
  "genesis.file": setting(filled.optional(), { env: "GENESIS", path: true }),
  "network.address": setting(address, { env: "P2P_ADDRESS" }),
  "network.public_address": setting(address, { env: "P2P_PUBLIC_ADDRESS" }),
  "network.block_gossip_size": count.default(4),
  "network.block_gossip_period_ms": duration.default(10_000),
  "network.transaction_gossip_size": count.default(500),
  "network.transaction_gossip_period_ms": duration.default(1000),
  "network.idle_timeout_ms": duration.default(60_000),
  "torii.address": setting(address, { env: "API_ADDRESS" }),
  "torii.max_content_len": count.default(16_777_216),
  "torii.query_idle_time_ms": duration.default(10_000),
  "torii.query_store_capacity": count.default(128),
  "torii.query_store_capacity_per_user": count.default(128),
  "torii.read_access": oneOf("open", "accounts").default("open"),
  "torii.admin_token": setting(token.optional(), { secret: true }),
  "torii.allowed_origins": origins.default([]),
  "torii.tls.certificate_file": setting(filled.optional(), { path: true }),
  "torii.tls.key_file": setting(filled.optional(), { path: true }),
  "queue.capacity": count.default(65_536),
  "queue.capacity_per_user": count.default(65_536),
  "queue.transaction_time_to_live_ms": duration.default(86_400_000),
  "kura.store_dir": setting(filled.default("./storage"), { env: "KURA_STORE_DIR", path: true }),
  "logger.level": setting(oneOf("TRACE", "DEBUG", "INFO", "WARN", "ERROR").default("INFO"), { env: "LOG_LEVEL" }),
  "logger.filter": setting(filter.default(null), { env: "LOG_FILTER" }),
  "logger.format": setting(oneOf("full", "compact", "pretty", "json").default("full"), { env: "LOG_FORMAT" }),

  "kura.init_mode": ignored(oneOf("strict", "fast"), { env: "KURA_INIT_MODE" }),
  "kura.blocks_in_memory": ignored(count, { env: "KURA_BLOCKS_IN_MEMORY", literal: true }),
  "kura.debug.output_new_blocks": ignored(flag, { env: "KURA_DEBUG_OUTPUT_NEW_BLOCKS", literal: true }),
  "snapshot.mode": ignored(oneOf("read_write", "readonly", "disabled"), { env: "SNAPSHOT_MODE" }),
  "snapshot.create_every_ms": ignored(duration),
  "snapshot.store_dir": ignored(text, { env: "SNAPSHOT_STORE_DIR" }),
  "sumeragi.debug.force_soft_fork": ignored(flag),
  "telemetry.name": ignored(text),
  "telemetry.url": ignored(text, { secret: true }),
  "telemetry.min_retry_period_ms": ignored(duration),
  "telemetry.max_retry_delay_exponent": ignored(integer(0n, 255, "expected a whole number")),
  "dev_telemetry.out_file": ignored(text),
});
export type Settings = z.output<typeof Settings>;
export type Key = keyof Settings;

export const KEYS = Object.keys(Settings.shape) as readonly Key[];

export function traitsOf(key: Key): Traits {
  return registry.get(Settings.shape[key]) ?? {};
}
