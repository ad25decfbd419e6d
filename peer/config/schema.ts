import { z } from "zod";
import { PASSPHRASE_FILE_VARIABLE } from "../../files/passphrase.js";
import {
  address,
  count,
  duration,
  filled,
  filter,
  flag,
  integer,
  oneOf,
  origins,
  peers,
  privateKey,
  publicKey,
  text,
  token,
} from "./values.js";

/** What is known of a setting besides its type and default. */
export interface Traits {
  /** What it means, in Markdown, for the reference in docs/configuration.md. */
  readonly about: string;
  /** The environment variable that overrides it. */
  readonly env?: string;
  /** Its variable holds a number, a boolean or an array, where others hold bare text. */
  readonly literal?: boolean;
  /** Its value may appear in no message. So it is for the path of a passphrase too: people put the passphrase there. */
  readonly secret?: boolean;
  /** A path, relative to the file that gives it. */
  readonly path?: boolean;
  /** It names a file that holds the value of that other key. */
  readonly fileOf?: string;
  /** It is not required if that other key is set. */
  readonly unless?: string;
  /** Iroha's, checked and then unused. */
  readonly ignored?: boolean;
}

const registry = z.registry<Traits>();

function setting<T extends z.ZodType>(type: T, about: string, traits: Omit<Traits, "about"> = {}): T {
  const own = type.clone();
  registry.add<z.ZodType>(own, { ...traits, about });
  return own;
}

function ignored<T extends z.ZodType>(type: T, why: string, traits: Omit<Traits, "about"> = {}): z.ZodOptional<T> {
  return setting(type.optional(), why, { ...traits, ignored: true });
}

function file(about: string, traits: Omit<Traits, "about"> = {}): z.ZodOptional<z.ZodString> {
  return setting(filled.optional(), about, { ...traits, path: true });
}

const NO_REPLAY = "Blocks are read from the store when needed, and never replayed";
const NO_SNAPSHOT = "The world state is saved with every block";
const NO_TELEMETRY = "A peer sends no telemetry; read `/metrics`";

/** Every setting, by its dotted key. After a change, run `npm run docs:config`. */
export const Settings = z.object({
  chain: setting(filled, "The chain's id, the same for all peers and clients", { env: "CHAIN" }),
  public_key: setting(publicKey, "This peer's identity", { env: "PUBLIC_KEY", unless: "private_key_file" }),
  private_key: setting(privateKey, "Its private key", { env: "PRIVATE_KEY", secret: true, unless: "private_key_file" }),
  private_key_file: file("A [key file](keys.md) that holds it", { env: "PRIVATE_KEY_FILE", fileOf: "private_key" }),
  passphrase_file: file("The file with the [passphrase](keys.md#passphrases) of an encrypted key file", {
    env: PASSPHRASE_FILE_VARIABLE,
    secret: true,
  }),
  trusted_peers: setting(
    peers.default([]),
    "Where to find other peers, each as `key@address`. It may list this peer. Who votes is decided on the chain",
    { env: "TRUSTED_PEERS", literal: true },
  ),
  modules: setting(
    z.array(filled, 'expected an array such as ["names", "./hello.mjs"]').default([]),
    "The [modules](modules.md#installing) that this peer can run: paths of bundles, and names of those that come with Hifumi",
    { env: "MODULES", literal: true },
  ),
  "genesis.public_key": setting(publicKey, "The key that signed the first block", { env: "GENESIS_PUBLIC_KEY" }),
  "genesis.file": file("That block, from `kagami genesis sign`. Without it the peer gets it from a trusted peer", {
    env: "GENESIS",
  }),
  "network.address": setting(address, "Where to listen for peers", { env: "P2P_ADDRESS" }),
  "network.public_address": setting(address, "The address by which they reach this peer", {
    env: "P2P_PUBLIC_ADDRESS",
  }),
  "network.block_gossip_size": setting(
    count.default(4),
    "Reported by `GET /configuration`. Catching up sizes its own batches",
  ),
  "network.block_gossip_period_ms": setting(
    duration.default(10_000),
    "How often the peer repeats its height to the others",
  ),
  "network.transaction_gossip_size": setting(count.default(500), "The most transactions in one message"),
  "network.transaction_gossip_period_ms": setting(
    duration.default(1000),
    "How often transactions that still wait are passed on again. New ones go at once",
  ),
  "network.idle_timeout_ms": setting(duration.default(60_000), "A link that is silent for this long is closed"),
  "torii.address": setting(address, "Where to serve clients", { env: "API_ADDRESS" }),
  "torii.max_content_len": setting(count.default(16_777_216), "The largest request body, in bytes"),
  "torii.query_idle_time_ms": setting(duration.default(10_000), "How long an unused query cursor lives"),
  "torii.query_store_capacity": setting(count.default(128), "The most open cursors"),
  "torii.query_store_capacity_per_user": setting(count.default(128), "The most open cursors of one account"),
  "torii.read_access": setting(
    oneOf("open", "accounts").default("open"),
    "[Who may read](access.md#who-may-read): `open` or `accounts`",
  ),
  "torii.unchecked_reads": setting(
    oneOf("all", "outcomes", "none").default("all"),
    "[Which reads to serve that a custom executor is not asked about](access.md#reads-and-a-custom-executor): `all`, `outcomes` or `none`",
  ),
  "torii.admin_token": setting(
    token.optional(),
    "[Opens the operator's routes](access.md#the-admin-token); printable ASCII without spaces",
    { env: "API_ADMIN_TOKEN", secret: true },
  ),
  "torii.admin_token_file": file("A file whose one line is that token", {
    env: "API_ADMIN_TOKEN_FILE",
    secret: true,
    fileOf: "torii.admin_token",
  }),
  "torii.allowed_origins": setting(origins.default([]), "The [web pages](access.md#browsers) that may call the peer"),
  "torii.tls.certificate_file": file("PEM certificates that turn on [TLS](access.md#tls)"),
  "torii.tls.key_file": file("The PEM key of the first of them"),
  "queue.capacity": setting(count.default(65_536), "The most waiting transactions"),
  "queue.capacity_per_user": setting(count.default(65_536), "The most waiting transactions of one account"),
  "queue.transaction_time_to_live_ms": setting(duration.default(86_400_000), "The longest that a transaction may wait"),
  "kura.store_dir": setting(filled.default("./storage"), "The folder of the blocks and the world state", {
    env: "KURA_STORE_DIR",
    path: true,
  }),
  plugins: setting(
    z.record(z.string(), z.unknown(), "expected tables such as [plugins.shop]").optional(),
    "A table for each [plugin](plugins.md), such as `[plugins.shop]`",
    { secret: true },
  ),
  "logger.level": setting(
    oneOf("TRACE", "DEBUG", "INFO", "WARN", "ERROR").default("INFO"),
    "`TRACE`, `DEBUG`, `INFO`, `WARN` or `ERROR`",
    { env: "LOG_LEVEL" },
  ),
  "logger.filter": setting(filter.default(null), "Levels by target: see [The log](#the-log)", { env: "LOG_FILTER" }),
  "logger.format": setting(
    oneOf("full", "compact", "pretty", "json").default("full"),
    "`full`, `compact`, `pretty` or `json`",
    { env: "LOG_FORMAT" },
  ),

  "kura.init_mode": ignored(oneOf("strict", "fast"), NO_REPLAY, { env: "KURA_INIT_MODE" }),
  "kura.blocks_in_memory": ignored(count, NO_REPLAY, { env: "KURA_BLOCKS_IN_MEMORY", literal: true }),
  "kura.debug.output_new_blocks": ignored(flag, NO_REPLAY, { env: "KURA_DEBUG_OUTPUT_NEW_BLOCKS", literal: true }),
  "snapshot.mode": ignored(oneOf("read_write", "readonly", "disabled"), NO_SNAPSHOT, { env: "SNAPSHOT_MODE" }),
  "snapshot.create_every_ms": ignored(duration, NO_SNAPSHOT),
  "snapshot.store_dir": ignored(text, NO_SNAPSHOT, { env: "SNAPSHOT_STORE_DIR" }),
  "sumeragi.debug.force_soft_fork": ignored(flag, "A committed block is never replaced"),
  "telemetry.name": ignored(text, NO_TELEMETRY),
  "telemetry.url": ignored(text, NO_TELEMETRY, { secret: true }),
  "telemetry.min_retry_period_ms": ignored(duration, NO_TELEMETRY),
  "telemetry.max_retry_delay_exponent": ignored(integer(0n, 255, "expected a whole number"), NO_TELEMETRY),
  "dev_telemetry.out_file": ignored(text, NO_TELEMETRY),
});
export type Settings = z.output<typeof Settings>;
export type Key = keyof Settings;

export const KEYS = Object.keys(Settings.shape) as readonly Key[];

export function traitsOf(key: Key): Traits {
  return registry.get(Settings.shape[key]) as Traits;
}
