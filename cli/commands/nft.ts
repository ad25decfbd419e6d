import { command, group } from "../declare.js";
import { type Entity, get, idFlag, meta, metadataCommands, transfer, unregister } from "./entity.js";
import { IN_WONDERLAND, list } from "./list.js";

const NFT: Entity<"nft"> = {
  name: "nft",
  noun: "NFT",
  idKind: "NftId",
  sample: "'watch$wonderland'",
  query: "FindNfts",
};

export const nft = group("nft", "unique things, each with content and one owner", [
  list("NFTs", NFT.query, IN_WONDERLAND),
  get(NFT),
  command("register", {
    summary: "create an NFT that you own, with the JSON5 object on stdin as its content",
    flags: { id: idFlag(NFT) },
    examples: [`echo '{runs: "late"}' | % --id ${NFT.sample}`],
    run: async ({ id }, { sdk, model, read, write }) =>
      write(sdk.register.nft(id, { content: await read(model.Metadata, "the NFT's content") })),
  }),
  unregister(NFT),
  transfer(NFT),
  meta(NFT),
  ...metadataCommands(NFT, "kv"),
]);
