import type { ApiRoute, Services } from "../route.js";
import { diffRoute } from "./diff.js";
import { entryRoutes } from "./entries.js";

export function historyRoutes({ context }: Services): ApiRoute[] {
  return [...entryRoutes(context), diffRoute(context)];
}
