// What a light client asks of a peer. None of it is believed until it has been checked.
import { Hash, PeerChanges, quote } from "../../data-model/index.js";
import type { RequestOptions } from "../deadline.js";
import { ClientError } from "../errors.js";
import { call, expectOk, readJson, replyText, type Torii } from "../transport/torii.js";
import { readDocument, readExactly } from "./document.js";
import { ProofError } from "./errors.js";
import { Lineage } from "./lineage.js";
import { MAX_PROOF_MIB } from "./proof.js";

// Only a quorum can sign changes, but that of a former set could sign them without end.
const MAX_CHANGES = 16_384;

export async function fetchDocument(torii: Torii, route: string, options: RequestOptions): Promise<Uint8Array> {
  const reply = await call(torii, route, options);
  const detail = reply.status === 404 && /"detail":"([^"]*)"/.exec(replyText(reply))?.[1];
  if (!detail) return expectOk(torii, reply);
  const hint = "Check what you asked for. A transaction has a proof once it is in a block that this peer has.";
  throw new ClientError("NOT_FOUND", `${torii.url} answered ${quote(detail, 300)}`, { hint });
}

async function fetchChanges(torii: Torii, after: bigint, options: RequestOptions): Promise<PeerChanges> {
  const what = "The peer's list of changes";
  const bytes = await fetchDocument(torii, `v1/peer-changes?after=${after}`, options);
  return readExactly(what, PeerChanges, readDocument(what, bytes, MAX_PROOF_MIB));
}

export async function askGenesisHash(torii: Torii, options: RequestOptions): Promise<Hash> {
  return readJson(torii, Hash, await fetchDocument(torii, "v1/genesis", options), "genesis_hash");
}

interface Followed extends Pick<PeerChanges, "latest" | "total"> {
  readonly lineage: Lineage;
}

async function follow(
  torii: Torii,
  anchor: Hash,
  from: Lineage | undefined,
  options: RequestOptions,
): Promise<Followed> {
  for (let lineage = from; ; ) {
    const after = lineage?.last.header.height ?? 1n;
    const { genesis, changes, more, latest, total } = await fetchChanges(torii, after, options);
    const start = Lineage.from(anchor, genesis);
    lineage = (lineage ?? start).with(changes);
    if (!more) {
      if (latest !== null) lineage.certify(latest);
      return { lineage, latest, total };
    }
    if (lineage.last.header.height === after) throw new ProofError("malformed", "The peer withholds further changes");
    if (lineage.changes.length >= MAX_CHANGES) {
      throw new ProofError("unsupported", `The peer set has changed more than ${MAX_CHANGES} times`);
    }
  }
}

/** The peer's changes after those in `known`, or all of them if its history turns out to be another. */
export async function catchUp(
  torii: Torii,
  anchor: Hash,
  known: Lineage | undefined,
  options: RequestOptions,
): Promise<Followed> {
  try {
    const followed = await follow(torii, anchor, known, options);
    if (known === undefined || followed.total <= followed.lineage.changes.length) return followed;
  } catch (error) {
    if (known === undefined || !(error instanceof ProofError)) throw error;
  }
  return follow(torii, anchor, undefined, options);
}
