import { ClientError } from "../errors.js";
import { type Identity, openSession, type PeerOptions, parsePeers } from "../session.js";
import type { Proofs } from "../transport/proofs.js";
import type { Torii } from "../transport/torii.js";
import type { Transport } from "../transport/transport.js";

interface Anonymous {
  readonly chain?: string | undefined;
  readonly domain?: undefined;
  readonly signer?: undefined;
}

/** `chain`, `domain` and `signer` are for a peer that lets only accounts read. A client's options fit. */
export type ReaderOptions<D extends string = string> = PeerOptions &
  (Anonymous | (Identity<D> & { readonly chain: string }));

const NO_PROOFS: Proofs = {
  current: async () => undefined,
  refused() {
    const hint = "Give the chain, and the domain and the signer of a registered account.";
    throw new ClientError("UNAUTHORIZED", "Only registered accounts may read from this peer", { hint });
  },
};

export function readingTorii<D extends string>(options: ReaderOptions<D>, transport: Transport): Torii {
  if (options.signer !== undefined) return openSession(options, transport).torii;
  return { ...parsePeers(options, transport), proofs: NO_PROOFS };
}
