import { resolve } from "node:path";
import { KeyPair, type PublicKey, type StoredKey } from "../../data-model/index.js";
import { assemble } from "./assemble.js";
import { crossCheck } from "./cross-checks.js";
import { ConfigError } from "./faults.js";
import { readGenesis } from "./genesis.js";
import { type Merged, merge } from "./merge.js";
import type { PeerConfig } from "./peer-config.js";
import { readPlugins } from "./plugins.js";
import { KEYS, type Key, type Settings, traitsOf } from "./schema.js";
import { lockedFault, readAdminToken, readKey, unlockAsConfigured } from "./secrets.js";
import { readSources } from "./sources.js";
import { readTls } from "./tls.js";
import { traceLines } from "./trace.js";

export { ConfigError } from "./faults.js";
export type { PeerConfig } from "./peer-config.js";

export interface ConfigSources {
  /** A TOML file. Without one, the environment must give every required setting. */
  readonly file?: string | undefined;
  readonly env: NodeJS.ProcessEnv;
  /** Is told each file, and each setting with its origin, as `irohad --trace-config` shows them. */
  readonly trace?: ((line: string) => void) | undefined;
}

export interface LoadedConfig<C = PeerConfig> {
  readonly config: C;
  /** Iroha's keys that were set and mean nothing here. */
  readonly ignored: string[];
}

export type PublicConfig = Omit<PeerConfig, "keyPair"> & { readonly publicKey: PublicKey };

export interface Review {
  readonly merged: Merged;
  readonly faults: string[];
  /** Present if there are no faults. */
  readonly key: StoredKey | undefined;
  /** Throws a `ConfigError` if there are faults. */
  finish<T>(identity: T): LoadedConfig<Omit<PeerConfig, "keyPair"> & T>;
}

function missingFault(key: Key, file: string | undefined): string {
  const { env, unless } = traitsOf(key);
  const where = file === undefined ? "a file given with --config" : resolve(file);
  const otherwise = unless === undefined ? "" : `, or set \`${unless}\``;
  return `missing parameter: \`${key}\`; set it in ${where}, or with the variable ${env}${otherwise}`;
}

/** Finds every fault that the settings and the files that they name can show. */
export function review({ file, env, trace }: ConfigSources, unlocking: "never" | "if-given" | "required"): Review {
  const sources = readSources(file, env);
  const merged = merge(sources.entries);
  if (trace) for (const line of traceLines(sources, merged)) trace(line);
  const faults = [...sources.faults, ...merged.faults];
  // The unread file may set what seems to be missing, and override what seems to disagree.
  if (!sources.complete) throw new ConfigError(faults);

  faults.push(...merged.missing.map((key) => missingFault(key, file)));
  const stored = readKey(merged, faults);
  const key = stored && unlocking !== "never" ? unlockAsConfigured(merged, stored, env, faults) : stored;
  if (key && !(key instanceof KeyPair) && unlocking === "required") faults.push(lockedFault(merged));
  faults.push(...crossCheck(merged, unlocking !== "never"));
  const self = stored?.publicKey ?? merged.values.public_key;
  const contents = {
    self,
    adminToken: readAdminToken(merged, faults),
    tls: readTls(merged, faults),
    plugins: readPlugins(merged, faults),
    block: readGenesis(merged, self, faults),
  };
  return {
    merged,
    faults,
    key,
    finish(identity) {
      if (faults.length > 0) throw new ConfigError(faults);
      return {
        config: { ...assemble(merged.values as Settings, contents), ...identity },
        ignored: KEYS.filter((key) => traitsOf(key).ignored && merged.given.has(key)),
      };
    },
  };
}

/** Reads a peer's settings from a file and the environment. Throws a `ConfigError` that lists every fault. */
export function loadConfig(sources: ConfigSources): LoadedConfig {
  const { key, finish } = review(sources, "required");
  return finish({ keyPair: key as KeyPair });
}

/** As `loadConfig`, for a tool that runs no peer: it needs no passphrase, and no right to write to the store. */
export function loadPublicConfig(sources: ConfigSources): LoadedConfig<PublicConfig> {
  const { key, finish } = review(sources, "never");
  return finish({ publicKey: key?.publicKey as PublicKey });
}
