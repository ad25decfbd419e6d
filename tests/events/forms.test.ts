import {
  AccountEvent,
  AssetDefinitionEvent,
  AssetEvent,
  DataEvent,
  DomainEvent,
  EventBox,
  parseJson,
  ReceiptSubject,
  stringifyJson,
  withoutCurveChecks,
} from "hifumi/data-model";
import { expect, test } from "vitest";
import { flattenEvent } from "../../client/events/event.js";
import { eventFrame } from "../../peer/torii/v1/events/frames.js";
import { endOf } from "../../peer/torii/v1/events/position.js";
import { EVENT_TYPES, subjectsOf } from "../../peer/torii/v1/events/subjects.js";
import { generate } from "../fuzz/generate.js";
import { Random } from "../simulation/random.js";

test("any event fits one line, reads back as it was, and has the type that the SDK gives it", () => {
  const random = new Random(7);
  const seen = new Set();
  const draw = (type) => type.decode(generate(type, random), { trusted: true });
  const inDomain = (kind, value) => EventBox.Data({ kind: "Domain", value: { kind, value } });
  // The deeper an event is nested, the rarer it is among all.
  const draws = [
    () => draw(EventBox),
    () => EventBox.Data(draw(DataEvent)),
    () => EventBox.Data({ kind: "Domain", value: draw(DomainEvent) }),
    () => inDomain("Account", draw(AccountEvent)),
    () => inDomain("Account", { kind: "Asset", value: draw(AssetEvent) }),
    () => inDomain("AssetDefinition", draw(AssetDefinitionEvent)),
  ];
  for (let i = 0; i < 1800; i++) {
    const event = draws[i % draws.length]();
    const subjects = subjectsOf(event, ReceiptSubject.Block);
    const frame = eventFrame({ position: endOf(1), timeMs: 1n, cause: ReceiptSubject.Block, event, ...subjects });
    const [, data] = /^id: 1\ndata: (.*)\n\n$/.exec(Buffer.from(frame).toString());
    const read = withoutCurveChecks(() => EventBox.fromJSON(parseJson(data).event));
    const text = (value) => stringifyJson(EventBox.toJSON(value), { sortKeys: true });
    expect(text(read)).toBe(text(event));
    expect(subjects.type).toBe(flattenEvent(read).type);
    seen.add(subjects.type);
  }
  expect(EVENT_TYPES.filter((type) => !seen.has(type))).toEqual([]);
});
