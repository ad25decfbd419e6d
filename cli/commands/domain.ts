import { command, group } from "../declare.js";
import { type Entity, get, idFlag, meta, transfer, unregister } from "./entity.js";
import { list, named } from "./list.js";

const DOMAIN: Entity<"domain"> = {
  name: "domain",
  noun: "domain",
  idKind: "DomainId",
  sample: "looking_glass",
  query: "FindDomains",
};

export const domain = group("domain", "domains, which hold accounts, assets and NFTs", [
  list("domains", DOMAIN.query, named("wonder")),
  get(DOMAIN),
  command("register", {
    summary: "create a domain that you own",
    flags: { id: idFlag(DOMAIN) },
    examples: [`% --id ${DOMAIN.sample}`],
    run: ({ id }, { sdk, write }) => write(sdk.register.domain(id)),
  }),
  unregister(DOMAIN),
  transfer(DOMAIN),
  meta(DOMAIN),
]);
