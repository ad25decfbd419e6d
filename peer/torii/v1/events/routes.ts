import type { ApiRoute, Services } from "../route.js";

export function eventRoutes(_services: Services): ApiRoute[] {
  return [];
}
