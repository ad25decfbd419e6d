import { consoleRoutes } from "../console/routes.js";
import { dryRunRoutes } from "./dry-run/routes.js";
import { endpointRoutes } from "./endpoints.js";
import { eventRoutes } from "./events/routes.js";
import { historyRoutes } from "./history/routes.js";
import { blockRoutes } from "./ledger/blocks.js";
import { peerRoutes } from "./ledger/peers.js";
import { transactionRoutes } from "./ledger/transactions.js";
import { worldRoutes } from "./ledger/world.js";
import { moduleHistoryRoute } from "./modules/history.js";
import { lawsRoute } from "./modules/laws.js";
import { openApiRoutes } from "./openapi/routes.js";
import { proofRoutes } from "./proofs/routes.js";
import type { Services } from "./route.js";
import { rpcRoutes } from "./rpc/routes.js";
import { Rpc } from "./rpc/rpc.js";
import { rpcSockets, type Upgrade } from "./rpc/sockets.js";
import { runner } from "./run.js";
import { type Api, serve } from "./serve.js";
import { submitRoutes } from "./submit.js";
import { systemRoutes } from "./system.js";

export interface Loaded {
  readonly answer: Api;
  readonly upgrade: Upgrade;
}

export function load(services: Services): Loaded {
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
    ...systemRoutes(context),
    moduleHistoryRoute(context),
    lawsRoute(context),
  ];
  const endpoints = endpointRoutes(context);
  const run = runner(services);
  const rpc = new Rpc(context, run, routes, endpoints);
  const pages = [...openApiRoutes(services, routes), ...consoleRoutes(services)];
  return {
    answer: serve(services, run, [...routes, ...Object.values(endpoints), ...rpcRoutes(services, rpc), ...pages]),
    upgrade: rpcSockets(services, rpc),
  };
}
