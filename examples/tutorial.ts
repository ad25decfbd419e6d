// A tour of the ledger, on a network from `kagami localnet`, which has Names:
//
//   node dist/examples/tutorial.js PATH/client.toml
import {
  type Client,
  ClientError,
  grant,
  type Instructions,
  KeyPair,
  type LedgerEvent,
  loadClient,
  mint,
  names,
  on,
  permission,
  register,
  TransactionError,
  transfer,
} from "hifumi/client";

const ALICE = "alice@wonderland";

interface Story {
  /** The account in client.toml. */
  readonly alice: Client;
  readonly rabbit: Client;
  readonly domain: string;
  /** His name, such as rabbit@looking_glass. */
  readonly rabbitName: string;
  /** Prints a line, with names in place of account ids. */
  say(line: string): void;
  /** Submits, and waits until the subscription has printed the events of that block. */
  act(client: Client, instructions: Instructions): Promise<void>;
}

function check(actual: unknown, expected: string): void {
  if (String(actual) !== expected) throw new Error(`Expected ${expected}, but the ledger gave ${actual}`);
}

async function expectRejection({ say }: Story, attempt: Promise<unknown>, why: RegExp): Promise<void> {
  try {
    await attempt;
  } catch (error) {
    const rejected = error instanceof TransactionError && error.code === "TRANSACTION_REJECTED";
    if (rejected && why.test(error.message)) return say(`   ${error.message}`);
    throw error;
  }
  throw new Error("The ledger approved what it should have rejected");
}

async function registerDomain({ alice, domain, say, act }: Story): Promise<void> {
  say(`\n1. Alice registers the domain ${domain}, and finds it by query.`);
  await act(alice, register.domain(domain, { metadata: { motto: "Jam tomorrow" } }));
  const found = await alice.find
    .domains()
    .where((row) => row.id.equals(domain))
    .one();
  check(found.owned_by, alice.account);
  say(`   Found ${found.id}, owned by ${found.owned_by}, with the motto ${found.metadata.get("motto")}.`);
}

async function registerRabbit({ alice, rabbit, rabbitName, domain, say, act }: Story): Promise<void> {
  say("\n2. She registers an account for the White Rabbit. His public key is all she needs.");
  say(`   As the domain's owner she also gives him a name, and from here on she uses that.`);
  await act(alice, [register.account(rabbit.account), names.register(rabbitName, { to: rabbit.account })]);
  check(await alice.names.resolve(rabbitName), rabbit.account);
  const residents = await alice.find
    .accounts()
    .where((row) => row.id.domain.equals(domain))
    .select((row) => row.id)
    .all();
  check(residents, rabbit.account);
  say(`   The accounts of ${domain}: ${residents.join(", ")}.`);
}

async function failToMintTime(story: Story): Promise<void> {
  const { alice, domain, say, act } = story;
  say("\n3. She registers time as an asset that cannot be minted, and tries to make more of it.");
  await act(alice, register.assetDefinition(`time#${domain}`, { mintable: "Not" }));
  await expectRejection(story, act(alice, mint.asset(`time#${domain}`, { amount: 1, to: ALICE })), /minted/);
}

async function shareTea({ alice, rabbitName, domain, say, act }: Story): Promise<void> {
  say("\n4. She mints 42 of tea, and pours 12.5 for the Rabbit.");
  const tea = `tea#${domain}`;
  await act(alice, [register.assetDefinition(tea, { scale: 1 }), mint.asset(tea, { amount: 42, to: ALICE })]);
  await act(alice, transfer.asset(tea, { amount: "12.5", from: ALICE, to: rabbitName }));
  const [hers, his] = [await alice.find.balance(tea), await alice.find.balance(tea, rabbitName)];
  check(hers, "29.5");
  check(his, "12.5");
  say(`   Alice has ${hers}, and the Rabbit has ${his}.`);
}

async function giveWatch({ alice, rabbitName, domain, say, act }: Story): Promise<void> {
  say("\n5. She registers a pocket watch as an NFT, and gives it to him.");
  const watch = `watch$${domain}`;
  await act(alice, register.nft(watch, { content: { runs: "two days slow" } }));
  await act(alice, transfer.nft(watch, { from: ALICE, to: rabbitName }));
  const nft = await alice.find.nftsOf(rabbitName).one();
  check(nft.id, watch);
  say(`   The Rabbit owns ${nft.id}, which runs ${nft.content.get("runs")?.value}.`);
}

async function allowRabbit(story: Story): Promise<void> {
  const { alice, rabbit, rabbitName, domain, say, act } = story;
  const tea = `tea#${domain}`;
  const brew = mint.asset(tea, { amount: 5, to: rabbitName });
  say("\n6. The Rabbit tries to mint tea of his own.");
  await expectRejection(story, act(rabbit, brew), /not permitted/);
  say("\n7. Alice grants him the permission, and he tries again.");
  await act(alice, grant.permission(permission.CanMintAssetWithDefinition(tea), { to: rabbitName }));
  await act(rabbit, brew);
  const his = await rabbit.find.balance(tea);
  check(his, "17.5");
  say(`   The Rabbit has ${his} now.`);
}

function detailOf(event: LedgerEvent): string {
  switch (event.type) {
    case "Asset.Added":
      return ` +${event.amount}`;
    case "Asset.Removed":
      return ` -${event.amount}`;
    case "AssetDefinition.TotalQuantityChanged":
      return ` = ${event.total_amount}`;
    case "Nft.OwnerChanged":
      return ` to ${event.new_owner}`;
    case "Account.PermissionAdded":
      return ` ${event.permission.name}`;
    default:
      return "";
  }
}

/** Prints each change as it arrives. The result waits until all those of one block are printed. */
function printEvents(events: AsyncIterable<LedgerEvent>, say: Story["say"]): (height: bigint) => Promise<void> {
  let printed = 0n;
  let wake = (): void => undefined;
  const reading = (async (): Promise<void> => {
    for await (const event of events) {
      if (event.type === "Block.Applied") printed = event.header.height;
      else say(`     event  ${event.type} ${event.id}${detailOf(event)}`);
      wake();
    }
  })();
  // A failure is reported by whichever step waits next.
  reading.catch(() => undefined);
  return async (height) => {
    while (printed < height) await Promise.race([reading, new Promise<void>((resolve) => (wake = resolve))]);
  };
}

/** The ledger itself holds ids. `known` has the name to show for each. */
function narrator(known: ReadonlyMap<string, string>): Story["say"] {
  return (line) => console.log([...known].reduce((text, [account, name]) => text.replaceAll(account, name), line));
}

/** Each run tells the story in a domain of its own, and leaves earlier ones as they are. */
async function freeDomain(client: Client): Promise<string> {
  let domain = "looking_glass";
  for (let run = 2; (await client.find.domain(domain)) !== null; run++) domain = `looking_glass_${run}`;
  if (domain !== "looking_glass") console.log(`This network has a looking_glass already, so this run uses ${domain}.`);
  return domain;
}

async function main(configPath: string | undefined): Promise<void> {
  const alice = await loadClient(configPath);
  check(await alice.names.resolve(ALICE), alice.account);
  const domain = await freeDomain(alice);
  const rabbit = alice.as({ domain, signer: KeyPair.random() });
  const rabbitName = `rabbit@${domain}`;
  console.log(`Talking to ${alice.url}\n  ${ALICE} is ${alice.account}\n  ${rabbitName} will be ${rabbit.account}`);

  const say = narrator((await alice.names.of([alice.account])).set(rabbit.account, rabbitName));
  const events = await alice.events([on.change(), on.block({ status: "Applied" })]);
  const printedUpTo = printEvents(events, say);
  const act: Story["act"] = async (client, work) => printedUpTo((await client.submit(work)).block_height);
  try {
    for (const step of [registerDomain, registerRabbit, failToMintTime, shareTea, giveWatch, allowRabbit]) {
      await step({ alice, rabbit, rabbitName, domain, say, act });
    }
  } finally {
    events.close();
  }
  say("\nThe tutorial is done.");
}

try {
  await main(process.argv[2]);
} catch (error) {
  console.error(error instanceof ClientError ? `\nError: ${error.message}\n${error.hint}` : error);
  process.exitCode = 1;
}
