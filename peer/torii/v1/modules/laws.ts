import { DomainId, DomainLaw, quote, scale } from "../../../../data-model/index.js";
import { textKey } from "../../../ledger/world/keys.js";
import { enactments, laws } from "../../../ledger/world/module-tables.js";
import { lookUp, storedRows } from "../../../ledger/world/reader.js";
import { domains } from "../../../ledger/world/tables.js";
import { type Context, withSnapshot } from "../../context.js";
import { PAGING, page, pageOf } from "../page.js";
import { notFound } from "../problems.js";
import { type ApiRoute, route } from "../route.js";
import { id, wire } from "../schemas.js";

export function lawsRoute({ backend }: Context): ApiRoute {
  return route({
    method: "GET",
    path: "/v1/domains/{id}/laws",
    params: { id: id(DomainId) },
    query: PAGING,
    docs: {
      operation: "listDomainLaws",
      tag: "Domains",
      summary: "List the laws that are switched on in a domain",
      description: "By module, then by law.",
      reply: pageOf("DomainLaw", wire(DomainLaw)),
      problems: { 404: "There is no such domain." },
    },
    answer: (call) =>
      withSnapshot(backend, ({ state }) => {
        const domain = call.params.id;
        if (state.get(domains.storedKey(domain)) === undefined)
          throw notFound(`There is no domain ${quote(domain, 300)}`);
        const world = storedRows(state);
        const prefix = textKey(domain);
        return page(call, {
          total: lookUp(world, enactments, domain)?.length ?? 0,
          cursor: scale.text,
          rows: (after) => world.rows(laws, prefix, after && prefix + after),
          place: ([key]) => key.slice(prefix.length),
          item: ([, law]) => DomainLaw.toJSON(law),
        });
      }),
  });
}
