import type { ApiRoute, Services } from "../route.js";

export function historyRoutes(_services: Services): ApiRoute[] {
  return [];
}
