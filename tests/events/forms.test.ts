import { EventBox, parseJson, ReceiptSubject, stringifyJson, withoutCurveChecks } from "hifumi/data-model";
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
  for (let i = 0; i < 3000; i++) {
    const event = EventBox.decode(generate(EventBox, random), { trusted: true });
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
