import { quote } from "../../../data-model/index.js";
import { errorAt, Refused } from "../http/replies.js";
import type { ApiRoute } from "./route.js";

export interface Match {
  readonly route: ApiRoute;
  /** Still percent-encoded. */
  readonly params: Readonly<Record<string, string>>;
}

function patternOf(path: string, withSlashes: readonly string[]): RegExp {
  const group = (_: string, name: string): string => `(?<${name}>${withSlashes.includes(name) ? ".+" : "[^/]+"})`;
  return new RegExp(`^${path.replaceAll(".", "\\.").replace(/\{(\w+)\}/g, group)}/?$`);
}

/** Finds a request's route, or throws the 404 or 405. */
export function matcher(routes: readonly ApiRoute[]): (method: string, path: string) => Match {
  // Longest first, so that `/accounts/{id}/history` is tried before `/accounts/{id}`.
  const ordered = routes.toSorted((a, b) => b.path.split("/").length - a.path.split("/").length);
  // A name may hold `/`. It need not be escaped unless it would then spell another route.
  const passes = [[], ["id", "path"]].map((withSlashes) =>
    ordered.map((route) => ({ route, pattern: patternOf(route.path, withSlashes) })),
  );
  return (method, path) => {
    for (const pass of passes) {
      const fitting = pass.filter(({ pattern }) => pattern.test(path));
      if (fitting.length === 0) continue;
      const found = fitting.find(({ route }) => route.method === (method === "HEAD" ? "GET" : method));
      if (found !== undefined) return { route: found.route, params: { ...found.pattern.exec(path)?.groups } };
      const methods = fitting.flatMap(({ route }) => (route.method === "GET" ? ["GET", "HEAD"] : [route.method]));
      const allow = [...new Set(methods)].sort().join(", ");
      throw new Refused(errorAt(path, 405, `This route takes ${allow}, not ${method}`, { allow }));
    }
    throw new Refused(errorAt(path, 404, `There is no route at ${quote(path)}: /docs lists them`));
  };
}
