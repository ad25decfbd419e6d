// Random instructions over a few ids, so that they often meet.
import fc from "fast-check";
import { assetId, TOKENS } from "hifumi/data-model";
import {
  burn,
  execute,
  grant,
  mint,
  multisig,
  on,
  parameter,
  pay,
  register,
  removeKey,
  repetitions,
  revoke,
  setKey,
  token,
  transfer,
  unregister,
} from "./build.js";
import { ALICE, accountOf, BOB, CAROL, DINAH, keyOf, PEER, ROSE, roses } from "./chain.js";

export const VAULT = accountOf("vault");
const one = fc.constantFrom;
const from = (make, ...parts) => fc.tuple(...parts).map((values) => make(...values));

export const sender = one(ALICE, ALICE, ALICE, BOB, BOB, CAROL, CAROL, DINAH);
const account = one(ALICE, BOB, BOB, CAROL, DINAH, VAULT, accountOf("moth", "garden"), accountOf("clerk", "bank"));
export const ids = {
  Domain: one("wonderland", "garden", "bank"),
  Account: account,
  AssetDefinition: one(ROSE, ROSE, "leek#garden", "coin#bank"),
  Nft: one("hat$wonderland", "gnome$garden"),
  Trigger: one("t1", "t2"),
};
const asset = from(assetId, ids.AssetDefinition, account);
const role = one("staff", "guests");
const peer = one(PEER, keyOf("second"));
const amount = one("0", "1", "3", "10", "0.25", "0.0000000000000000000000000001", "70000000000000000000000000000");
const FIELDS = {
  domain: ids.Domain,
  account,
  authority: account,
  asset_definition: ids.AssetDefinition,
  asset,
  nft: ids.Nft,
  trigger: ids.Trigger,
};

const permission = fc.oneof(
  ...Object.entries(TOKENS).map(([name, { schema }]) => {
    const field = schema?.Struct?.[0].name;
    return field ? FIELDS[field].map((id) => token(name, { [field]: id })) : one(token(name));
  }),
);
const subject = (...kinds) => fc.oneof(...kinds.map((kind) => fc.tuple(one(kind), ids[kind])));
const anySubject = subject(...Object.keys(ids));
const giveOrTake = one(grant, grant, revoke);
const often = (weight, arbitrary) => ({ weight, arbitrary });

const plain = fc.oneof(
  from(register.domain, ids.Domain),
  often(2, from(register.account, account)),
  from(register.definition, ids.AssetDefinition),
  from(register.nft, ids.Nft),
  from(register.role, role, account, fc.array(permission, { maxLength: 1 })),
  fc.oneof(from(register.peer, peer), from(unregister, one("Peer"), peer), from(unregister, one("Role"), role)),
  from(([kind, id]) => unregister(kind, id), anySubject),
  often(2, from(mint, amount, asset)),
  from(burn, amount, asset),
  often(3, from(pay, asset, amount, account)),
  often(
    3,
    from(
      ([kind, id], source, to) => transfer(kind, source, id, to),
      subject("Domain", "AssetDefinition", "Nft"),
      sender,
      account,
    ),
  ),
  often(
    2,
    from(([kind, id], change) => change(kind, id), anySubject, one(setKey, setKey, removeKey)),
  ),
  often(
    5,
    from((change, ...rest) => change(...rest), giveOrTake, permission, account),
  ),
  from((change, ...rest) => change(...rest, "Role"), giveOrTake, role, account),
  often(
    2,
    from((change, ...rest) => change(...rest, "RolePermission"), giveOrTake, permission, role),
  ),
  from(repetitions, one("Mint", "Burn"), one(1, 2), ids.Trigger),
  fc.integer({ min: 1, max: 9 }).map((Fuel) => parameter({ Executor: { Fuel } })),
);

function instructionWith(body, filter) {
  const options = fc.record({ filter, repeats: one(null, 1, 3) });
  const proposal = one([pay(roses(VAULT), 1, DINAH)], [pay(roses(BOB), 1, DINAH)], [setKey("Account", VAULT)]);
  return fc.oneof(
    often(16, plain),
    often(2, from(register.trigger, ids.Trigger, account, body, options)),
    often(2, from(execute, ids.Trigger)),
    often(
      3,
      from((step, list) => step(VAULT, list), one(multisig.propose, multisig.approve), proposal),
    ),
    one(multisig.register(VAULT, { [BOB]: 1, [CAROL]: 1 }, 2)),
  );
}

/** One instruction that sets off at most one other, so that the oracle knows who acted. */
export const traceable = instructionWith(fc.tuple(plain), one({ ExecuteTrigger: {} }));
const anyFilter = one(
  { ExecuteTrigger: {} },
  on.anyData,
  on.data("Asset", ["Added"]),
  on.preCommit,
  on.schedule(1_000_300, 7),
);
export const wild = instructionWith(fc.array(traceable, { maxLength: 2 }), anyFilter);
export const many = (item, maxLength) => fc.array(item, { minLength: 1, maxLength, size: "max" });
