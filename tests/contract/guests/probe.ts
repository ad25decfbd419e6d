// A trigger that uses all of the library, and logs what it gets as JSON. Its arguments say what to do.
import {
  Amount,
  Asset,
  accountId,
  attempt,
  burn,
  custom,
  domainOf,
  execute,
  executeTrigger,
  find,
  grant,
  Instruction,
  Json,
  log,
  mint,
  Permission,
  Query,
  register,
  removeMetadata,
  revoke,
  setMetadata,
  TriggerContext,
  transfer,
  unregister,
} from "hifumi/contract";

const ROSE = "rose#wonderland";
const NFT = "watch$garden";

function say<T>(value: T): void {
  log.info(Json.of(value).text);
}

function instructions(a: string, b: string): Instruction[] {
  const metadata = new Map<string, Json>()
    .set("\u{1F600}", Json.of(1))
    .set("\uFF21", Json.of("x"))
    .set("b", Json.of(true));
  const token: Permission = { name: "CanRegisterNft", payload: Json.object().with("domain", "garden") };
  const amount = Amount.parse("79228162514264337593543950.335");
  return [
    register.domain("tea"),
    register.domain("tea", metadata),
    register.account(a, metadata),
    register.assetDefinition(ROSE),
    register.assetDefinition(ROSE, 2, "Once", metadata),
    register.nft(NFT, metadata),
    unregister.domain("tea"),
    unregister.account(b),
    unregister.assetDefinition(ROSE),
    unregister.nft(NFT),
    unregister.role("cook"),
    unregister.trigger("bell"),
    mint.asset(ROSE, { amount, to: b }),
    mint.repetitions("bell", 70000),
    burn.asset(ROSE, { amount: Amount.of(150, 2), from: b }),
    burn.repetitions("bell", 1),
    transfer.asset(ROSE, { amount: Amount.of(1 << 30), from: a, to: b }),
    transfer.domain("tea", { from: a, to: b }),
    transfer.assetDefinition(ROSE, { from: a, to: b }),
    transfer.nft(NFT, { from: a, to: b }),
    setMetadata.domain("tea", "k", "v".repeat(100)),
    setMetadata.account(a, "k", -5),
    setMetadata.assetDefinition(ROSE, "k", [1, 2]),
    setMetadata.nft(NFT, "k", amount),
    setMetadata.trigger("bell", "k", metadata),
    removeMetadata.domain("tea", "k"),
    removeMetadata.account(a, "k"),
    removeMetadata.assetDefinition(ROSE, "k"),
    removeMetadata.nft(NFT, "k"),
    removeMetadata.trigger("bell", "k"),
    grant.permission(token, { to: b }),
    grant.role("cook", { to: b }),
    grant.rolePermission({ name: "CanManagePeers" }, { to: "cook" }),
    revoke.permission(token, { from: b }),
    revoke.role("cook", { from: b }),
    revoke.rolePermission(token, { from: "cook" }),
    executeTrigger("bell"),
    executeTrigger("bell", Json.of(false)),
    custom(Json.object().with("z", 1).with("a", "é")),
  ];
}

function bytesOf(instruction: Instruction): u8[] {
  const bytes = new Array<u8>(instruction.bytes.length);
  memory.copy(bytes.dataStart, instruction.bytes.pointer, bytes.length);
  return bytes;
}

function balances(query: Query<Asset>): string[] {
  return query.all().map<string>((asset) => `${asset.definition} ${asset.account} ${asset.value}`);
}

function queries(a: string): void {
  const definition = find.assetDefinition("tea#garden")!;
  const domain = find.domain("garden")!;
  const nft = find.nft(NFT)!;
  say([definition.id, `${definition.scale}`, definition.mintable, definition.owned_by, `${definition.total_quantity}`]);
  say([domain.id, domain.owned_by, Json.of(domain.metadata).text]);
  say([nft.id, nft.owned_by, Json.of(nft.content).text, Json.of(find.account(a)!.metadata).text]);
  say([find.domain("none") === null, find.nft("no$ne") === null, find.assetDefinition("no#ne") === null]);
  say([find.balance(ROSE, a), find.balance("tea#garden", a)]);
  say([find.domains().all().length, find.accounts().all().length, find.accounts("garden").all().length]);
  say([find.assetDefinitions().all().length, find.assetDefinitions("garden").all().length, find.assets().all().length]);
  say([find.nfts().all().length, find.nfts("wonderland").all().length, find.nftsOf(nft.owned_by).all().length]);
  say([find.roleIds().all(), find.rolesOf(a).all(), [find.permissionsOf(a).first()!.name]]);
  say([find.holdersOf(ROSE).all().length, find.assets().limit(0).all().length]);
  say(balances(find.assetsOf(a)));
  for (let size = 1; size <= 3; size++) say(balances(find.assets(ROSE).fetchSize(size)));
  say(balances(find.assets(ROSE).offset(1).limit(1)));
  // More than the host would keep cursors for.
  for (let times = 0; times < 300; times++) find.accounts().first();
}

function calculate(verb: string, left: Amount, right: Amount, decimals: i32): string {
  if (verb == "plus") return `${left.plus(right)}`;
  if (verb == "minus") return `${left.minus(right)}`;
  if (verb == "times") return `${left.times(right)}`;
  if (verb == "dividedBy") return `${left.dividedBy(right, decimals)}`;
  if (verb == "roundedDown") return `${left.roundedDown(decimals)}`;
  return [left < right, left <= right, left == right, left != right, left >= right, left > right].join();
}

/** Takes a value apart and puts it together again. */
function respell(json: Json): Json {
  const first = json.text.trim().charAt(0);
  if (first == "[") return Json.of(json.asArray().map<Json>((item) => respell(item)));
  if (first == '"') return Json.of(json.asString());
  if (first == "t" || first == "f") return Json.of(json.asBoolean());
  if (first != "{") return json.isNull() ? Json.fromText("null") : Json.of(json.asInteger());
  let object = Json.object();
  const keys = json.asMap().keys();
  for (let at = 0; at < keys.length; at++) object = object.with(keys[at], respell(json.get(keys[at])));
  return object;
}

function refusalOf(instruction: Instruction): string {
  const refusal = attempt(instruction);
  return refusal === null ? "done" : `${refusal.code}: ${refusal.message}`;
}

export function trigger(context: TriggerContext): void {
  const event = context.event;
  const me = context.authority;
  const verb = event.args.has("do") ? event.args.get("do").asString() : "";
  const given = event.args.has("with") ? event.args.get("with") : event.args;
  if (verb == "") {
    const names = Json.object().with("type", event.type).with("id", event.id).with("authority", event.authority);
    const asset = names
      .with("account", event.account)
      .with("definition", event.definition)
      .with("amount", event.amount);
    const entry = asset.with("key", event.key).with("value", event.value).with("new_owner", event.new_owner);
    const rights = entry.with("role", event.role).with("permission", event.permission.name);
    say(rights.with("since_ms", event.since_ms).with("length_ms", event.length_ms).with("args", event.args));
  } else if (verb == "context") say([context.id, me, `${context.block.height}`, `${context.block.creation_time_ms}`]);
  else if (verb == "queries") queries(me);
  else if (verb == "respell") say(respell(given));
  else if (verb == "account") say([accountId(given.asString()), domainOf(given.asString())]);
  else if (verb == "pay") execute(transfer.asset(given.asString(), { amount: Amount.of(1000), from: me, to: me }));
  else if (verb == "build") {
    const built = instructions(given.at(0).asString(), given.at(1).asString());
    for (let at = 0; at < built.length; at++) say(bytesOf(built[at]));
  } else if (verb == "attempt") {
    say(refusalOf(transfer.asset(ROSE, { amount: Amount.of(1000), from: me, to: given.asString() })));
    say(refusalOf(mint.asset("no#wonderland", { amount: Amount.of(1), to: me })));
    say(refusalOf(unregister.domain("garden")));
    say(refusalOf(register.domain("garden")));
    say(refusalOf(mint.asset(ROSE, { amount: Amount.of(1), to: me })));
  } else say(calculate(verb, given.at(0).asAmount(), given.at(1).asAmount(), i32(given.at(2).asInteger())));
}
