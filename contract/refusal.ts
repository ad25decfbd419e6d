import { Reader } from "./wire/scale";

/** Why the ledger did not do an instruction. */
export class Refusal {
  /** Such as `NotPermitted`, `Find.Account`, `Repetition` or `Math.NotEnoughQuantity`. */
  code: string = "";
  /** The ledger's words, for the codes that have any. */
  message: string = "";
}

function tagOf(reader: Reader, tags: string): string {
  return tags.split(" ")[reader.byte()];
}

/** Reads a `ValidationFail` as far as it names the cause. */
export function readRefusal(reader: Reader): Refusal {
  let code = tagOf(reader, "NotPermitted InstructionFailed QueryFailed TooComplex InternalError");
  if (code == "InstructionFailed") {
    code = tagOf(
      reader,
      "Evaluate Query Conversion Find Repetition Mintability Math InvalidParameter InvariantViolation",
    );
  }
  if (code == "Find") {
    const subjects = "Asset AssetDefinition Nft Account Domain MetadataKey Block Transaction Peer Trigger Role";
    code = `Find.${tagOf(reader, `${subjects} Permission PublicKey`)}`;
  } else if (code == "Math") {
    const faults = "Overflow NotEnoughQuantity DivideByZero NegativeValue DomainViolation Unknown FixedPointConversion";
    code = `Math.${tagOf(reader, faults)}`;
  }
  const hasText = code == "NotPermitted" || code == "Conversion" || code == "InvariantViolation";
  return { code, message: hasText ? reader.text() : "" };
}
