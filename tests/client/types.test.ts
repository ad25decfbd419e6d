import { expect, test } from "vitest";
import { runNode } from "./run.js";

test("the compiler refuses ids of the wrong kind, and infers rows and events", async () => {
  const result = await runNode("node_modules/typescript/bin/tsc", "--project", "tests/client/types");
  expect(result).toMatchObject({ stdout: "", code: 0 });
});
