// The same accounts come again and again. Handing out one string for each, and for each of its parts, spares
// building, checking and hashing that text anew, and most of what a waiting transaction would keep alive.
import type { Forms } from "./codec.js";
import type { Reader } from "./reader.js";

const SLOTS = 32_768;
const LONGEST_BYTES = 256;

interface Slot<T, Parts> {
  readonly id: T;
  readonly bytes: Uint8Array;
  readonly parts: Parts;
}

export interface SplitForms<T, Parts> extends Pick<Forms<T>, "read" | "write"> {
  split(id: T): Parts;
}

// Such an id starts with a short name and a key, whose bytes are as good as random. A poor guess only misses.
function slotAt({ source, offset }: Reader): number {
  const inKey = offset + ((source[offset] ?? 0) >>> 2) + 8;
  return ((source[inKey] ?? 0) | ((source[inKey + 1] ?? 0) << 8)) % SLOTS;
}

function comesNext({ source, offset }: Reader, bytes: Uint8Array): boolean {
  for (let i = 0; i < bytes.length; i++) if (source[offset + i] !== bytes[i]) return false;
  return true;
}

/**
 * The same conversions, with a bounded memory of the ids that were last read from outside. No result depends
 * on it. `recheck` repeats, for a remembered id, those checks of `read` that each reader makes in its own way.
 */
export function remembered<T extends string, Parts extends object>(
  forms: SplitForms<T, Parts>,
  recheck: (reader: Reader, parts: Parts, id: T) => void,
): SplitForms<T, Parts> {
  const slots = new Array<Slot<T, Parts> | undefined>(SLOTS);
  const byId = new Map<T, Slot<T, Parts>>();
  const find = (id: T): Slot<T, Parts> | undefined => (id.length > 2 * LONGEST_BYTES ? undefined : byId.get(id));
  return {
    read(reader) {
      const index = slotAt(reader);
      const slot = slots[index];
      if (slot !== undefined && comesNext(reader, slot.bytes)) {
        reader.skip(slot.bytes.length);
        recheck(reader, slot.parts, slot.id);
        return slot.id;
      }
      const start = reader.offset;
      const id = forms.read(reader);
      if (reader.trusted || reader.offset - start > LONGEST_BYTES) return id;
      const fresh = { id, bytes: reader.since(start).slice(), parts: Object.freeze(forms.split(id)) };
      if (slot !== undefined) byId.delete(slot.id);
      slots[index] = fresh;
      byId.set(id, fresh);
      return id;
    },
    write(writer, id) {
      const slot = find(id);
      if (slot === undefined) forms.write(writer, id);
      else writer.bytes(slot.bytes);
    },
    split: (id) => find(id)?.parts ?? forms.split(id),
  };
}
