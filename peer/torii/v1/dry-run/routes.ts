import type { ApiRoute, Services } from "../route.js";

export function dryRunRoutes(_services: Services): ApiRoute[] {
  return [];
}
