import { consoleRoutes } from "../console/routes.js";
import { dryRunRoutes } from "./dry-run/routes.js";
import { eventRoutes } from "./events/routes.js";
import { historyRoutes } from "./history/routes.js";
import { blockRoutes } from "./ledger/blocks.js";
import { peerRoutes } from "./ledger/peers.js";
import { transactionRoutes } from "./ledger/transactions.js";
import { worldRoutes } from "./ledger/world.js";
import { openApiRoutes } from "./openapi/routes.js";
import { proofRoutes } from "./proofs/routes.js";
import type { Services } from "./route.js";
import { type Api, serve } from "./serve.js";
import { submitRoutes } from "./submit.js";

export function api(services: Services): Api {
  const { context } = services;
  const routes = [
    ...worldRoutes(context),
    ...peerRoutes(context),
    ...blockRoutes(context),
    ...transactionRoutes(context),
    ...submitRoutes(services),
    ...historyRoutes(services),
    ...dryRunRoutes(services),
    ...proofRoutes(services),
    ...eventRoutes(services),
  ];
  return serve(services, [...routes, ...openApiRoutes(routes), ...consoleRoutes(services)]);
}
