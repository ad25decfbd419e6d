import type { PeerConfig } from "../config/peer-config.js";
import type { Snapshot } from "../ledger/storage.js";
import type { Log } from "../log.js";
import type { Backend, LogControl } from "./backend.js";
import type { Limits } from "./limits.js";
import type { Modules } from "./modules.js";
import type { Plugins } from "./plugins.js";

/** What every part of Torii is given. */
export interface Context {
  readonly config: PeerConfig;
  readonly backend: Backend;
  readonly modules?: Modules | undefined;
  readonly plugins?: Plugins | undefined;
  readonly logControl: LogControl;
  readonly log: Log;
  readonly limits: Limits;
  /** Aborted when Torii closes. From then on nothing may call the backend, and no snapshot may be held. */
  readonly closing: AbortSignal;
}

export function onClosing({ closing }: Context, stop: () => void): void {
  closing.addEventListener("abort", stop, { once: true });
}

export function withSnapshot<T>(backend: Backend, read: (snapshot: Snapshot) => T): T {
  const snapshot = backend.snapshot();
  try {
    return read(snapshot);
  } finally {
    snapshot.release();
  }
}
