import { consoleRoutes } from "../console/routes.js";
import { transactionStatus } from "../transactions.js";
import { dryRunRoutes } from "./dry-run/routes.js";
import { eventRoutes } from "./events/routes.js";
import { historyRoutes } from "./history/routes.js";
import { proofRoutes } from "./proofs/routes.js";
import { route, type Services } from "./route.js";
import { hash } from "./schemas.js";
import { type Api, serve } from "./serve.js";

export function api(services: Services): Api {
  const routes = [
    route({
      method: "GET",
      path: "/v1/transactions/{hash}",
      params: { hash },
      docs: null,
      answer: ({ params }) => transactionStatus(services.context, params.hash),
    }),
    ...historyRoutes(services),
    ...proofRoutes(services),
    ...eventRoutes(services),
    ...dryRunRoutes(services),
  ];
  return serve(services, [...routes, ...consoleRoutes(services)]);
}
