import type { ApiRoute, Services } from "../v1/route.js";

export function consoleRoutes(_services: Services): ApiRoute[] {
  return [];
}
