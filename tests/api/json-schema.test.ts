import * as model from "hifumi/data-model";
import { expect, test } from "vitest";
import { JsonSchemas } from "../../peer/torii/v1/openapi/json-schema.js";
import { generate, isEmpty } from "../fuzz/generate.js";
import { Random } from "../simulation/random.js";
import { validator } from "./spec.js";

const { BlockView, PeerView, TransactionView, SignedTransaction, Parameters, Status, Peer, Algorithm } = model;
const ROOTS = [TransactionView, SignedTransaction, BlockView, PeerView, Parameters, Status, Peer, Algorithm];

const schemas = new JsonSchemas();
for (const root of ROOTS) schemas.of(root);
const faultOf = validator({ schemas: schemas.components });

test("whatever a type that the API shows can hold, its JSON form fits its schema", () => {
  const random = new Random(7);
  const shown = model.schemaOf(ROOTS);
  const types = [...model.wireTypes().values()].filter((type) => type.name in shown && !isEmpty(type));
  expect(types.length).toBeGreaterThan(200);
  for (const type of [...types, ...ROOTS]) {
    for (let left = 2 + (type.schema?.Enum?.length ?? 0); left > 0; left--) {
      const text = model.stringifyJson(type.toJSON(type.decode(generate(type, random), { trusted: true })));
      expect(faultOf(schemas.of(type), JSON.parse(text)), `${type.name}: ${text}`).toBeNull();
    }
  }
});

test.each([
  [model.Asset, { id: "rose##ed0120AB@wonderland", value: 13 }],
  [model.Asset, { id: "rose#wonderland", value: "13" }],
  [model.Domain, { id: "wonderland", metadata: {} }],
  [model.InstructionBox, { Register: { Domain: { object: { id: "a", metadata: {} } } } }],
  [model.InstructionBox, { Log: { level: "LOUD", msg: "" } }],
  [model.InstructionBox, { Log: { level: "INFO", msg: "" }, Custom: { payload: 1 } }],
  [model.Repeats, { Exactly: 2 ** 32 }],
  [model.BlockHeader, { height: 0, creation_time_ms: 0, view_change_index: 0 }],
])("a wrong form fits neither the codec nor its schema (%#)", (type, json) => {
  expect(() => type.fromJSON(json)).toThrow(model.ValueError);
  expect(faultOf(schemas.of(type), json)).not.toBeNull();
});
