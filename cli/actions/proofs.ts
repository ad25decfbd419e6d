import { existsSync, renameSync, writeFileSync } from "node:fs";
import { createLightClient, createReadProof, fetchGenesisHash, type ProvenTransaction } from "../../client/node.js";
import { describeRejection, Hash, type JsonObject, parseJson, TransactionOutcome } from "../../data-model/index.js";
import { attempt, warn } from "../../kagami/failure.js";
import { checkOutput, print, writeOutput } from "../../kagami/io.js";
import type { CHANGES_FLAGS, PROOF_FLAGS, VERIFY_FLAGS } from "../commands/proofs.js";
import type { Context } from "../context.js";
import type { ValuesOf } from "../declare.js";
import { readSource } from "../io/input.js";
import { jsonText, show } from "../io/output.js";
import { formatMoment } from "../time.js";

export async function showGenesisHash({ config }: Context): Promise<void> {
  print(Hash.toJSON(await fetchGenesisHash((await config()).options)) as string);
}

export async function showReadProof({ config }: Context): Promise<void> {
  print(await createReadProof((await config()).options));
}

export async function saveProof(values: ValuesOf<typeof PROOF_FLAGS>, { config }: Context): Promise<void> {
  const { hash, outFile, force } = values;
  if (outFile !== undefined) checkOutput(outFile, force);
  const peer = (await config()).options;
  // Against the peer's own word, which shows only that the proof is whole.
  const light = createLightClient({ genesisHash: await fetchGenesisHash(peer), peer });
  const { proof } = await light.proveTransaction(hash);
  writeOutput(`${jsonText(parseJson(proof))}\n`, outFile, force);
}

function describe(proven: ProvenTransaction): JsonObject {
  const { events, ...outcome } = TransactionOutcome.toJSON(proven) as JsonObject;
  return {
    ...outcome,
    message: proven.reason && describeRejection(proven.reason),
    chain: proven.chain,
    block_height: proven.block_height,
    block_hash: Hash.toJSON(proven.block_hash),
    time: formatMoment(proven.time_ms),
    signers: proven.signers,
    peers_replaced_at: proven.peers_replaced_at,
    events: events ?? [],
  };
}

export async function verify({ file, genesisHash, hash, state }: ValuesOf<typeof VERIFY_FLAGS>): Promise<void> {
  const light = createLightClient({ genesisHash, state: state && (await readSource("a saved state", state)) });
  const proven = light.verifyTransaction(await readSource("a proof", file === "-" ? undefined : file), hash);
  if (proven.status === "rejected") warn("The proof is true, and it shows that the transaction was rejected");
  show(describe(proven));
}

export async function followChanges(values: ValuesOf<typeof CHANGES_FLAGS>, { config }: Context): Promise<void> {
  const { genesisHash, state: path } = values;
  const state = existsSync(path) ? await readSource("a saved state", path) : undefined;
  const light = createLightClient({ genesisHash, state, peer: (await config()).options });
  const { block_height, time_ms, peers } = await light.sync();
  // Through another file, so that a full disk cannot lose what was known.
  const draft = `${path}.${process.pid}`;
  attempt(`Cannot write ${path}`, () => {
    writeFileSync(draft, `${light.save()}\n`);
    renameSync(draft, path);
  });
  show({ block_height, time: formatMoment(time_ms), peers });
}
