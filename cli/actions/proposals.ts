// The proposals that an account has a say in, each followed from the account that it signs for up to the one that acts.
import { type Client, multisig, type Proposal, QueryError } from "../../client/node.js";
import {
  AccountId,
  Hash,
  InstructionBox,
  Json,
  type JsonObject,
  type JsonValue,
  MULTISIG_ROLE_PREFIX,
  MULTISIG_SPEC_KEY,
  MultisigInstructionBox,
  MultisigSpec,
  ValueError,
} from "../../data-model/index.js";
import { warn } from "../../kagami/failure.js";
import { formatDuration, formatMoment } from "../time.js";

interface Body {
  readonly id: AccountId;
  readonly spec: MultisigSpec;
  readonly proposals: readonly Proposal[];
}

type Bodies = (id: AccountId) => Promise<Body | undefined>;

function bodiesOf(client: Client): Bodies {
  const known = new Map<AccountId, Body | undefined>();
  return async (id) => {
    if (!known.has(id)) {
      const account = await client.find.account(id);
      const spec = account?.metadata.get(MULTISIG_SPEC_KEY);
      const body = account && spec && { id, spec: MultisigSpec.fromJSON(Json.toJSON(spec)) };
      known.set(id, body ? { ...body, proposals: multisig.proposalsIn(account) } : undefined);
    }
    return known.get(id);
  };
}

/** Anyone who may register roles can give one such a name, and any JSON can be a custom instruction. */
function ifValid<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof ValueError) return undefined;
    throw error;
  }
}

function accountOfRole(role: string): AccountId | undefined {
  const parts = role.split("/");
  if (parts[0] !== MULTISIG_ROLE_PREFIX) return undefined;
  return ifValid(() => AccountId.parse(`${parts.at(-1)}@${parts.slice(1, -1).join("/")}`));
}

/** The proposal that this one approves. It must do nothing else, or showing its parent would hide the rest. */
async function parentOf({ instructions }: Proposal, bodies: Bodies): Promise<[Body, Proposal] | undefined> {
  const [only, other] = instructions;
  if (only?.kind !== "Custom" || other !== undefined) return undefined;
  const inner = ifValid(() => MultisigInstructionBox.fromJSON(Json.toJSON(only.value.payload)));
  if (inner?.kind !== "Approve") return undefined;
  const body = await bodies(inner.value.account);
  const proposal = body?.proposals.find(({ hash }) => hash === inner.value.instructions_hash);
  return body && proposal && [body, proposal];
}

function step(signatory: AccountId, { id, spec }: Body, { approvals }: Proposal): string {
  const weightOf = (account: AccountId): number => spec.signatories.get(account) ?? 0;
  const got = approvals.reduce((sum, account) => sum + weightOf(account), 0);
  return `${weightOf(signatory)} ${approvals.includes(signatory) ? "joined" : "->"} [${got}/${spec.quorum}] ${id}`;
}

async function describe(signatory: AccountId, body: Body, proposal: Proposal, bodies: Bodies): Promise<JsonObject> {
  const here = step(signatory, body, proposal);
  // A proposal holds its parent's hash, so these never form a circle.
  const parent = await parentOf(proposal, bodies);
  if (parent !== undefined) {
    const above = await describe(body.id, ...parent, bodies);
    return { ...above, approval_path: [here, ...(above.approval_path as string[])] };
  }
  return {
    instructions: proposal.instructions.map(InstructionBox.toJSON),
    proposed_at: formatMoment(proposal.proposed_at_ms),
    expires_in: formatDuration(proposal.expires_at_ms - BigInt(Date.now())),
    approval_path: [here],
  };
}

/** The ledger accepts the approval of an expired proposal, which would look as if it had run. */
export async function warnIfExpired(client: Client, id: string, hash: Hash): Promise<void> {
  const account = await client.find.account(id).catch((error: unknown) => {
    // Approving needs no right to read.
    if (error instanceof QueryError) return null;
    throw error;
  });
  const proposal = account && ifValid(() => multisig.proposalsIn(account))?.find((known) => known.hash === hash);
  if (!proposal || proposal.expires_at_ms > BigInt(Date.now())) return;
  warn(`The proposal expired at ${formatMoment(proposal.expires_at_ms)}: approving removes it, and runs nothing`);
}

export async function pendingProposals(client: Client): Promise<JsonValue> {
  const bodies = bodiesOf(client);
  const found = new Map<string, JsonObject[]>();
  for (const role of await client.find.rolesOf(client.account).all()) {
    const id = accountOfRole(role);
    const body = id && (await bodies(id));
    if (!body) continue;
    for (const proposal of body.proposals) {
      const hash = Hash.toJSON(proposal.hash) as string;
      found.set(hash, [...(found.get(hash) ?? []), await describe(client.account, body, proposal, bodies)]);
    }
  }
  // The same instructions may be proposed to several accounts. As in Iroha, their paths are listed together.
  const merged = (same: JsonObject[]): JsonObject => ({
    ...same[0],
    approval_path: same.flatMap(({ approval_path }) => approval_path as string[]),
  });
  return Object.fromEntries([...found.keys()].sort().map((hash) => [hash, merged(found.get(hash) ?? [])]));
}
