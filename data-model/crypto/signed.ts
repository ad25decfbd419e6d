import { type Codec, customise } from "../codec/codec.js";
import { DecodeError, ValueError } from "../codec/errors.js";
import { struct } from "../codec/struct.js";
import type { AccountId } from "../ids.js";
import { splitAccountId } from "../ids.js";
import { modes } from "../json/modes.js";
import { digest } from "./hash.js";
import { type Signature, verifySignature } from "./signature.js";

export interface Signed<P> {
  readonly signature: Signature;
  readonly payload: P;
}

/** A payload whose hash its authority has signed. Reading one checks the signature. */
export function signedBy<P extends { readonly authority: AccountId }>(
  name: string,
  fields: { readonly signature: Codec<Signature>; readonly payload: Codec<P> },
  invalid: string,
): Codec<Signed<P>> {
  const base = struct(name, fields) as Codec<Signed<P>>;
  return customise(base, {
    read(reader) {
      const signature = fields.signature.read(reader);
      const start = reader.offset;
      const payload = fields.payload.read(reader);
      if (!reader.trusted) {
        const verify = reader.crypto?.signature ?? verifySignature;
        const { signatory } = splitAccountId(payload.authority);
        if (!verify(signatory, digest(reader.since(start)), signature)) throw new DecodeError(invalid);
      }
      return { signature, payload };
    },
    fromJSON(json) {
      const { signature, payload } = base.fromJSON(json);
      if (modes.uncheckedCurves) return { signature, payload };
      const message = digest(fields.payload.encode(payload));
      if (!verifySignature(splitAccountId(payload.authority).signatory, message, signature)) {
        throw new ValueError(invalid);
      }
      return { signature, payload };
    },
  });
}
