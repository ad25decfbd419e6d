import type { Operation } from "../operation.js";
import { anyOf } from "../pool.js";

const PAGE = 20;

export const querying: Operation = {
  needs: [],
  actions: {
    "query an account": ({ find }, { people }) => find.account(anyOf(people)),
    "query balances": ({ find }, { people }) => find.assetsOf(anyOf(people)).limit(PAGE).all(),
    "list asset definitions": ({ find }, { domain }) =>
      find
        .assetDefinitions()
        .where(({ id }) => id.domain.equals(domain))
        .limit(PAGE)
        .all(),
  },
};
