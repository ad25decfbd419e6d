// What `irohad` does before it starts a peer: the checks that look at the machine, and asking for a passphrase.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { KeyPair, quote } from "../data-model/index.js";
import { askHidden } from "../files/prompt.js";
import { listenFaults } from "./config/addresses.js";
import { ConfigError, type ConfigSources, type LoadedConfig, type Review, review } from "./config/index.js";
import { cite, type Merged } from "./config/merge.js";
import { lockedFault, unlock } from "./config/secrets.js";
import { StoreError } from "./store/engine.js";
import { CAN_INSPECT, DATA_FILE } from "./store/inspect.js";
import { Identity } from "./store/records.js";
import { withVisitor } from "./store/visitor.js";

function isAlive(pid: number): boolean {
  try {
    return pid > 0 && pid !== process.pid && process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

function identityFaults(merged: Merged, { chain, genesisKey }: Identity): string[] {
  const { chain: wantedChain = chain, "genesis.public_key": wantedKey = genesisKey } = merged.values;
  const faults: string[] = [];
  if (wantedChain !== chain)
    faults.push(`holds chain ${quote(chain)}, but ${cite(merged, "chain")} is ${quote(wantedChain)}`);
  if (wantedKey !== genesisKey) {
    faults.push(`began with genesis key ${genesisKey}, but ${cite(merged, "genesis.public_key")} is ${wantedKey}`);
  }
  return faults;
}

/** Whether the store fits the settings, and whether the process that last opened it lives. Changes nothing. */
async function lookAtStore(merged: Merged): Promise<{ faults: string[]; running: boolean }> {
  const dir = merged.values["kura.store_dir"];
  if (dir === undefined || !CAN_INSPECT || !existsSync(join(dir, DATA_FILE))) return { faults: [], running: false };
  const subject = `${cite(merged, "kura.store_dir")} names ${dir}`;
  try {
    return await withVisitor(dir, (visitor) =>
      visitor.visit(({ view }) => {
        const [identity, owner = []] = [view.get("meta", "identity"), view.get("meta", "owner")];
        const faults = identity ? identityFaults(merged, Identity.decode(identity, { trusted: true })) : [];
        return {
          faults: faults.map((fault) => `${subject}, whose store ${fault}`),
          running: isAlive(Number(Buffer.from(owner).toString())),
        };
      }),
    );
  } catch (error) {
    if (!(error instanceof StoreError)) throw error;
    return { faults: [`${subject}: ${error.message}`], running: false };
  }
}

async function machineFaults(merged: Merged): Promise<string[]> {
  const { faults, running } = await lookAtStore(merged);
  return [...faults, ...(await listenFaults(merged, running))];
}

async function askForKey({ merged, key }: Review): Promise<KeyPair> {
  if (key instanceof KeyPair) return key;
  const question = `Passphrase for ${quote(merged.values.private_key_file ?? "")}: `;
  const refuse = (error: Error): never => {
    throw new ConfigError([`${cite(merged, "private_key_file")} stays locked: ${error.message}`]);
  };
  const [passphrase] = (await askHidden(question).catch(refuse)) ?? [];
  if (key === undefined || passphrase === undefined) throw new ConfigError([lockedFault(merged)]);
  return unlock(merged, key, passphrase, "what was typed");
}

export interface Prepared extends LoadedConfig {
  /** If the peer fails to start for want of an address, this says so for both, with their origins. */
  explain(error: unknown): Promise<unknown>;
}

/**
 * As `loadConfig`, but it may ask for the passphrase. A sound configuration is tried against the machine only
 * if `thorough`: starting the peer finds the same faults, and no client meets a port that opens and closes again.
 */
export async function prepare(sources: ConfigSources, thorough: boolean): Promise<Prepared> {
  const found = review(sources, process.stderr.isTTY ? "if-given" : "required");
  const { merged, faults } = found;
  if (thorough || faults.length > 0) faults.push(...(await machineFaults(merged)));
  if (faults.length > 0) throw new ConfigError(faults);
  return {
    ...found.finish({ keyPair: await askForKey(found) }),
    async explain(error) {
      const syscall = ((error as Error).cause as NodeJS.ErrnoException | undefined)?.syscall;
      const unusable = syscall === "listen" || syscall === "getaddrinfo" ? await listenFaults(merged, false) : [];
      return unusable.length > 0 ? new ConfigError(unusable) : error;
    },
  };
}
