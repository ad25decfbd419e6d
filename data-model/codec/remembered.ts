// The same accounts come again and again. Handing out one string for each, and for each of its parts, spares
// building, checking and hashing that text anew, and most of what a waiting transaction would keep alive.
import { decodeLatin1 } from "#primitives";
import type { Forms } from "./codec.js";
import type { Reader } from "./reader.js";

const SLOTS = 16_384;
const LONGEST_BYTES = 256;

interface Slot<T, Parts> {
  readonly id: T;
  /** One character for each byte: a string is one object, and a byte array is three. */
  readonly bytes: string;
  readonly parts: Parts;
}

export interface SplitForms<T, Parts> extends Pick<Forms<T>, "read" | "write"> {
  split(id: T): Parts;
}

export interface RememberingForms<T, Parts> extends SplitForms<T, Parts> {
  /** An equal id: the remembered one if there is one, which a `Map` finds without comparing text. */
  shared(id: T): T;
}

// Such an id starts with a short name and a key, whose bytes are as good as random. A poor guess only misses.
function markAt({ source, offset }: Reader): number {
  const inKey = offset + ((source[offset] ?? 0) >>> 2) + 8;
  let mark = 0;
  for (let i = 0; i < 4; i++) mark = (mark << 8) | (source[inKey + i] ?? 0);
  return mark;
}

function comesNext({ source, offset }: Reader, bytes: string): boolean {
  for (let i = 0; i < bytes.length; i++) if (source[offset + i] !== bytes.charCodeAt(i)) return false;
  return true;
}

/**
 * The same conversions, with a bounded memory of the ids that are often read from outside. No result depends
 * on it. `recheck` repeats, for a remembered id, those checks of `read` that each reader makes in its own way.
 */
export function remembered<T extends string, Parts extends object>(
  forms: SplitForms<T, Parts>,
  recheck: (reader: Reader, parts: Parts, id: T) => void,
): RememberingForms<T, Parts> {
  const slots = new Array<Slot<T, Parts> | undefined>(SLOTS);
  // For each slot: the mark of its id, and that of the last id that missed it.
  const marks = new Int32Array(2 * SLOTS);
  const byId = new Map<T, Slot<T, Parts>>();
  const find = (id: T): Slot<T, Parts> | undefined => (id.length > 2 * LONGEST_BYTES ? undefined : byId.get(id));
  return {
    read(reader) {
      const mark = markAt(reader);
      const index = mark & (SLOTS - 1);
      const slot = slots[index];
      if (slot !== undefined && marks[2 * index] === mark && comesNext(reader, slot.bytes)) {
        reader.skip(slot.bytes.length);
        recheck(reader, slot.parts, slot.id);
        return slot.id;
      }
      const start = reader.offset;
      const id = forms.read(reader);
      if (reader.trusted || reader.offset - start > LONGEST_BYTES) return id;
      // Only one that comes twice gets in. On a large ledger most come once, and would only give the collector work.
      const cameBefore = marks[2 * index + 1] === mark;
      marks[2 * index + (cameBefore ? 0 : 1)] = mark;
      if (!cameBefore) return id;
      const fresh = {
        id,
        bytes: decodeLatin1(reader.source, start, reader.offset),
        parts: Object.freeze(forms.split(id)),
      };
      if (slot !== undefined) byId.delete(slot.id);
      slots[index] = fresh;
      byId.set(id, fresh);
      return id;
    },
    write(writer, id) {
      const slot = find(id);
      if (slot === undefined) forms.write(writer, id);
      else writer.latin1(slot.bytes);
    },
    split: (id) => find(id)?.parts ?? forms.split(id),
    shared: (id) => find(id)?.id ?? id,
  };
}
