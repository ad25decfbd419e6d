import { command, group } from "../declare.js";

export const query = group("query", "any query, in Iroha's JSON form", [
  command("stdin", {
    summary: "run the JSON5 query on stdin",
    details: "An iterable query gives an array of rows, each with one item for each selector.",
    examples: [
      "echo '{Singular: {FindParameters: null}}' | %",
      "echo '{Iterable: {query: {FindBlockHeaders: {query: null}}, params: {pagination: {limit: 3}}}}' | %",
    ],
    run: async (_, context) => context.show(await (await import("../actions/queries.js")).queryFromStdin(context)),
  }),
]);
