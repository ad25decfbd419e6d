import type { ApiRoute, Services } from "../route.js";

export function proofRoutes(_services: Services): ApiRoute[] {
  return [];
}
