import {
  type AccountId,
  type AssetDefinitionId,
  accountId,
  assetId,
  type DomainId,
  GENESIS_DOMAIN,
  GrantBox,
  InstructionBox,
  Json,
  type Metadata,
  MintBox,
  Numeric,
  type PublicKey,
  RegisterBox,
  type TokenName,
  TransferBox,
} from "../../data-model/index.js";

/** The chain id in Iroha's sample files, which its clients' examples use. */
export const SAMPLE_CHAIN = "00000000-0000-0000-0000-000000000000";
export const WONDERLAND: DomainId = "wonderland";

const ROSE: AssetDefinitionId = "rose#wonderland";
const NONE: Metadata = new Map();

function newDomain(id: DomainId, metadata: Metadata = NONE): InstructionBox {
  return InstructionBox.Register(RegisterBox.Domain({ object: { id, logo: null, metadata } }));
}

function newAccount(id: AccountId, metadata: Metadata = NONE): InstructionBox {
  return InstructionBox.Register(RegisterBox.Account({ object: { id, metadata } }));
}

function newDefinition(id: AssetDefinitionId): InstructionBox {
  const object = { id, spec: { scale: null }, mintable: "Infinitely", logo: null, metadata: NONE } as const;
  return InstructionBox.Register(RegisterBox.AssetDefinition({ object }));
}

function mint(amount: string, definition: AssetDefinitionId, holder: AccountId): InstructionBox {
  const destination = assetId(definition, holder);
  return InstructionBox.Mint(MintBox.Asset({ object: Numeric.fromJSON(amount), destination }));
}

// The genesis account owns what it registers and can never act again, so it gives that away.
function handOver(genesisKey: PublicKey, destination: AccountId, tokens: readonly TokenName[]): InstructionBox[] {
  const source = accountId(genesisKey, GENESIS_DOMAIN);
  return [
    InstructionBox.Transfer(TransferBox.AssetDefinition({ source, object: ROSE, destination })),
    InstructionBox.Transfer(TransferBox.Domain({ source, object: WONDERLAND, destination })),
    ...tokens.map((name) =>
      InstructionBox.Grant(GrantBox.Permission({ object: { name, payload: Json.of(null) }, destination })),
    ),
  ];
}

/** A world in which `owner` has the domain, 13 roses, and every permission that only genesis can grant. */
export function localnetInstructions(genesisKey: PublicKey, owner: AccountId): InstructionBox[] {
  return [
    newDomain(WONDERLAND),
    newAccount(owner),
    newDefinition(ROSE),
    mint("13", ROSE, owner),
    ...handOver(genesisKey, owner, [
      "CanRegisterDomain",
      "CanSetParameters",
      "CanManagePeers",
      "CanManageRoles",
      "CanUpgradeExecutor",
    ]),
  ];
}

/** The world of Iroha's default genesis. Its accounts' private keys are published, and its clients' tests use them. */
export function sampleInstructions(genesisKey: PublicKey): InstructionBox[] {
  const garden = "garden_of_live_flowers";
  const cabbage: AssetDefinitionId = `cabbage#${garden}`;
  const alice = accountId("ed0120CE7FA46C9DCE7EA4B125E2E36BDB63EA33073E7590AC92816AE1E861B7048B03", WONDERLAND);
  const bob = accountId("ed012004FF5B81046DDCCF19E2E451C45DFB6F53759D4EB30FA2EFA807284D1CC33016", WONDERLAND);
  const carpenter = accountId("ed0120E9F632D3034BAB6BB26D92AC8FD93EF878D9C5E69E01B61B4C47101884EE2F99", garden);
  const metadata: Metadata = new Map([["key", Json.of("value")]]);
  return [
    newDomain(WONDERLAND, metadata),
    newAccount(alice, metadata),
    newAccount(bob, metadata),
    newDefinition(ROSE),
    newDomain(garden),
    newAccount(carpenter),
    newDefinition(cabbage),
    mint("13", ROSE, alice),
    mint("44", cabbage, alice),
    ...handOver(genesisKey, alice, ["CanSetParameters", "CanRegisterDomain"]),
  ];
}

/** The size of a synthetic world. */
export interface SyntheticShape {
  readonly domains: number;
  readonly accountsPerDomain: number;
  readonly assetsPerDomain: number;
}

export function syntheticCount({ domains, accountsPerDomain, assetsPerDomain }: SyntheticShape): number {
  return domains * (1 + accountsPerDomain) * (1 + assetsPerDomain);
}

/** Domains in which each account holds 13 of each asset. `keyOf` is given names such as `domain_0/account_0`. */
export function* syntheticInstructions(
  { domains, accountsPerDomain, assetsPerDomain }: SyntheticShape,
  keyOf: (name: string) => PublicKey,
): Iterable<InstructionBox> {
  for (let index = 0; index < domains; index++) {
    const domain = `domain_${index}`;
    const definitions = Array.from({ length: assetsPerDomain }, (_, i): AssetDefinitionId => `asset_${i}#${domain}`);
    yield newDomain(domain);
    yield* definitions.map(newDefinition);
    for (let holder = 0; holder < accountsPerDomain; holder++) {
      const account = accountId(keyOf(`${domain}/account_${holder}`), domain);
      yield newAccount(account);
      for (const definition of definitions) yield mint("13", definition, account);
    }
  }
}
