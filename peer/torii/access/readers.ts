// Who may read, under `torii.read_access` and `torii.unchecked_reads`.
import type { IncomingHttpHeaders, IncomingMessage } from "node:http";
import { type AccountId, DecodeError, quote, type ReadClaim } from "../../../data-model/index.js";
import type { Snapshot } from "../../ledger/storage.js";
import { accounts } from "../../ledger/world/tables.js";
import { type Context, withSnapshot } from "../context.js";
import { errorAt, Refused, type Reply, SHUTTING_DOWN } from "../http/replies.js";
import { bearsToken } from "./admin.js";

export const READ_PROOF_HEADER = "hifumi-read-proof";
/** A browser's WebSocket can set no header but its list of subprotocols. The peer answers with this one. */
export const SUBPROTOCOL = "hifumi";

const PROOF_SUBPROTOCOL = /(?:^|,)\s*hifumi\.read-proof\.([^\s,]*)/;
const CHALLENGE = { "www-authenticate": "Hifumi-Read-Proof" };

/**
 * Whom a route serves when reading is not open. `operators` are the accounts, and whoever has the admin token.
 * `accounts` marks a route that shows the ledger, and `submitters` one that can be held to outcomes: those two can be
 * switched off.
 */
export type Audience = "anyone" | "operators" | "submitters" | "accounts";

export function streamAudience(path: string): Audience {
  return path === "/events" ? "submitters" : "accounts";
}

/** The refusal of a route that the operator has switched off, since it would get round a custom executor. */
export function switchedOff({ config }: Context, url: string, audience: Audience): Reply | undefined {
  const { uncheckedReads = "all" } = config.torii;
  const isOff =
    audience === "accounts" ? uncheckedReads !== "all" : audience === "submitters" && uncheckedReads === "none";
  if (!isOff) return undefined;
  return errorAt(
    url,
    403,
    `This route is switched off, by torii.unchecked_reads = "${uncheckedReads}": read with POST /query`,
  );
}

export function isRegistered({ state }: Snapshot, account: AccountId): boolean {
  return state.get(accounts.storedKey(account)) !== undefined;
}

export function notRegistered(account: AccountId): string {
  return `Only registered accounts may read from this peer, and ${quote(account, 200)} is not one`;
}

function proofIn(headers: IncomingHttpHeaders): string | undefined {
  return headers[READ_PROOF_HEADER]?.toString() ?? PROOF_SUBPROTOCOL.exec(headers["sec-websocket-protocol"] ?? "")?.[1];
}

export class Readers {
  readonly #context: Context;
  /** Proofs whose signature is known to be good, oldest first. A client shows the same one for minutes. */
  readonly #verified = new Map<string, ReadClaim>();

  constructor(context: Context) {
    this.#context = context;
  }

  /** Rejects with the refusal, unless the caller is in the audience. */
  async admit(request: IncomingMessage, audience: Audience): Promise<void> {
    const { readAccess, adminToken } = this.#context.config.torii;
    const refusal = switchedOff(this.#context, request.url ?? "", audience);
    if (refusal !== undefined) throw new Refused(refusal);
    if (readAccess === "open" || audience === "anyone") return;
    if (audience === "operators" && bearsToken(adminToken, request.headers)) return;
    await this.accountOf(request);
  }

  /** The registered account that a request proves. Rejects with the refusal if there is none. */
  async accountOf({ headers, url = "" }: IncomingMessage): Promise<AccountId> {
    const { backend, closing } = this.#context;
    const challenge = (message: string): Refused => new Refused(errorAt(url, 401, message, CHALLENGE));
    const proof = proofIn(headers);
    if (proof === undefined) {
      throw challenge(
        "Only registered accounts may read from this peer: send the header `Hifumi-Read-Proof`, with what `iroha peer read-proof` prints",
      );
    }
    const claim = this.#verified.get(proof) ?? (await this.#verify(proof));
    if (closing.aborted) throw new Refused(SHUTTING_DOWN);
    if (typeof claim === "string") throw challenge(`The read proof is malformed: ${claim}`);
    const fault = this.#faultOf(claim);
    if (fault !== undefined) throw challenge(`The read proof ${fault}`);
    // After the signature, so that nobody learns whether another's account exists.
    if (!withSnapshot(backend, (snapshot) => isRegistered(snapshot, claim.authority))) {
      throw new Refused(errorAt(url, 403, notRegistered(claim.authority)));
    }
    this.#remember(proof, claim);
    return claim.authority;
  }

  /** A string is a fault. */
  async #verify(proof: string): Promise<ReadClaim | string> {
    const bytes = Buffer.from(proof, "base64url");
    if (bytes.toString("base64url") !== proof) return "It is not base64url without padding";
    try {
      return (await this.#context.backend.decodeReadProof(bytes)).payload;
    } catch (error) {
      if (error instanceof DecodeError) return error.reason;
      throw error;
    }
  }

  #faultOf({ chain, expires_at_ms }: ReadClaim): string | undefined {
    const { config, limits } = this.#context;
    if (chain !== config.chain) return `is for the chain ${quote(chain)}, which is not this peer's`;
    const leftMs = Number(expires_at_ms) - Date.now();
    if (leftMs < 0) return `expired ${-leftMs} ms ago by this peer's clock`;
    if (leftMs <= limits.readProofMs) return undefined;
    return `lasts ${leftMs} ms more by this peer's clock, and may last ${limits.readProofMs} at most`;
  }

  #remember(proof: string, claim: ReadClaim): void {
    this.#verified.set(proof, claim);
    for (const oldest of this.#verified.keys()) {
      if (this.#verified.size <= this.#context.limits.rememberedProofs) break;
      this.#verified.delete(oldest);
    }
  }
}
