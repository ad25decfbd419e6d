// The same accounts come again and again. Handing out one string for each spares building, checking and
// hashing its text anew, and most of what a waiting transaction would otherwise keep alive.
import type { Forms } from "./codec.js";
import type { Reader } from "./reader.js";

const SLOTS = 16_384;
const LONGEST_BYTES = 256;

interface Slot<T> {
  readonly id: T;
  readonly bytes: Uint8Array;
  /** The key within it, whose check is the reader's to make each time. */
  readonly key: string;
}

export interface KeyedId<T> extends Pick<Forms<T>, "read" | "write"> {
  keyOf(id: T): string;
  checkKey(reader: Reader, key: string): void;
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

/** The same conversions, with a bounded memory of the ids that were last read from outside. No result depends on it. */
export function remembered<T extends string>(forms: KeyedId<T>): Pick<Forms<T>, "read" | "write"> {
  const slots = new Map<number, Slot<T>>();
  const encodings = new Map<T, Uint8Array>();
  return {
    read(reader) {
      const index = slotAt(reader);
      const slot = slots.get(index);
      if (slot !== undefined && comesNext(reader, slot.bytes)) {
        reader.skip(slot.bytes.length);
        forms.checkKey(reader, slot.key);
        return slot.id;
      }
      const start = reader.offset;
      const id = forms.read(reader);
      if (reader.trusted || reader.offset - start > LONGEST_BYTES) return id;
      const bytes = reader.since(start).slice();
      if (slot !== undefined) encodings.delete(slot.id);
      slots.set(index, { id, bytes, key: forms.keyOf(id) });
      encodings.set(id, bytes);
      return id;
    },
    write(writer, id) {
      const bytes = encodings.get(id);
      if (bytes === undefined) forms.write(writer, id);
      else writer.bytes(bytes);
    },
  };
}
