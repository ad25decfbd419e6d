// The instructions, with the names and arguments of the SDK's builders.
import { Amount } from "./amount";
import { Metadata, Permission } from "./entities";
import { Instruction } from "./execute";
import { Json } from "./json";
import { writeAccountId, writeAssetId, writeDefinitionId, writeNftId } from "./wire/ids";
import { Writer } from "./wire/scale";
import { MINTABLE, writeAmount, writeMetadata, writePermission } from "./wire/values";

/** The variants of `InstructionBox`. The number that follows one picks its subject. */
enum Verb {
  Register,
  Unregister,
  Mint,
  Burn,
  Transfer,
  SetKeyValue,
  RemoveKeyValue,
  Grant,
  Revoke,
  ExecuteTrigger,
  Custom = 13,
}

function begin(verb: Verb, subject: u32): Writer {
  return new Writer().byte(verb).byte(subject);
}

// An object literal needs a class.

export class To {
  to!: string;
}

export class From {
  from!: string;
}

export class Handover {
  from!: string;
  to!: string;
}

export class AmountTo {
  amount!: Amount;
  to!: string;
}

export class AmountFrom {
  amount!: Amount;
  from!: string;
}

export class Payment {
  amount!: Amount;
  from!: string;
  to!: string;
}

export namespace register {
  export function domain(id: string, metadata: Metadata | null = null): Instruction {
    return new Instruction(writeMetadata(begin(Verb.Register, 1).text(id).byte(0), metadata));
  }

  export function account(id: string, metadata: Metadata | null = null): Instruction {
    return new Instruction(writeMetadata(writeAccountId(begin(Verb.Register, 2), id), metadata));
  }

  /** `scale` is the most decimals that an amount may have, or -1 for any number. */
  export function assetDefinition(
    id: string,
    scale: i32 = -1,
    mintable: string = "Infinitely",
    metadata: Metadata | null = null,
  ): Instruction {
    const kind = MINTABLE.indexOf(mintable);
    if (kind < 0) throw new Error(`"${mintable}" is not Infinitely, Once or Not`);
    const out = writeDefinitionId(begin(Verb.Register, 3), id);
    if (scale < 0) out.byte(0);
    else out.byte(1).u32(scale);
    return new Instruction(writeMetadata(out.byte(kind).byte(0), metadata));
  }

  export function nft(id: string, content: Metadata | null = null): Instruction {
    return new Instruction(writeMetadata(writeNftId(begin(Verb.Register, 4), id), content));
  }
}

export namespace unregister {
  export function domain(id: string): Instruction {
    return new Instruction(begin(Verb.Unregister, 1).text(id));
  }

  export function account(id: string): Instruction {
    return new Instruction(writeAccountId(begin(Verb.Unregister, 2), id));
  }

  export function assetDefinition(id: string): Instruction {
    return new Instruction(writeDefinitionId(begin(Verb.Unregister, 3), id));
  }

  export function nft(id: string): Instruction {
    return new Instruction(writeNftId(begin(Verb.Unregister, 4), id));
  }

  export function role(id: string): Instruction {
    return new Instruction(begin(Verb.Unregister, 5).text(id));
  }

  export function trigger(id: string): Instruction {
    return new Instruction(begin(Verb.Unregister, 6).text(id));
  }
}

export namespace mint {
  export function asset(definition: string, what: AmountTo): Instruction {
    return new Instruction(writeAssetId(writeAmount(begin(Verb.Mint, 0), what.amount), definition, what.to));
  }

  export function repetitions(trigger: string, count: u32): Instruction {
    return new Instruction(begin(Verb.Mint, 1).u32(count).text(trigger));
  }
}

export namespace burn {
  export function asset(definition: string, what: AmountFrom): Instruction {
    return new Instruction(writeAssetId(writeAmount(begin(Verb.Burn, 0), what.amount), definition, what.from));
  }

  export function repetitions(trigger: string, count: u32): Instruction {
    return new Instruction(begin(Verb.Burn, 1).u32(count).text(trigger));
  }
}

export namespace transfer {
  export function asset(definition: string, what: Payment): Instruction {
    const out = writeAssetId(begin(Verb.Transfer, 2), definition, what.from);
    return new Instruction(writeAccountId(writeAmount(out, what.amount), what.to));
  }

  export function domain(id: string, owners: Handover): Instruction {
    const out = writeAccountId(begin(Verb.Transfer, 0), owners.from);
    return new Instruction(writeAccountId(out.text(id), owners.to));
  }

  export function assetDefinition(id: string, owners: Handover): Instruction {
    const out = writeAccountId(begin(Verb.Transfer, 1), owners.from);
    return new Instruction(writeAccountId(writeDefinitionId(out, id), owners.to));
  }

  export function nft(id: string, owners: Handover): Instruction {
    const out = writeAccountId(begin(Verb.Transfer, 3), owners.from);
    return new Instruction(writeAccountId(writeNftId(out, id), owners.to));
  }
}

/** `value` is anything that `Json.of` takes. */
export namespace setMetadata {
  export function domain<T>(id: string, key: string, value: T): Instruction {
    return new Instruction(begin(Verb.SetKeyValue, 0).text(id).text(key).text(Json.of(value).text));
  }

  export function account<T>(id: string, key: string, value: T): Instruction {
    return new Instruction(writeAccountId(begin(Verb.SetKeyValue, 1), id).text(key).text(Json.of(value).text));
  }

  export function assetDefinition<T>(id: string, key: string, value: T): Instruction {
    return new Instruction(writeDefinitionId(begin(Verb.SetKeyValue, 2), id).text(key).text(Json.of(value).text));
  }

  export function nft<T>(id: string, key: string, value: T): Instruction {
    return new Instruction(writeNftId(begin(Verb.SetKeyValue, 3), id).text(key).text(Json.of(value).text));
  }

  export function trigger<T>(id: string, key: string, value: T): Instruction {
    return new Instruction(begin(Verb.SetKeyValue, 4).text(id).text(key).text(Json.of(value).text));
  }
}

export namespace removeMetadata {
  export function domain(id: string, key: string): Instruction {
    return new Instruction(begin(Verb.RemoveKeyValue, 0).text(id).text(key));
  }

  export function account(id: string, key: string): Instruction {
    return new Instruction(writeAccountId(begin(Verb.RemoveKeyValue, 1), id).text(key));
  }

  export function assetDefinition(id: string, key: string): Instruction {
    return new Instruction(writeDefinitionId(begin(Verb.RemoveKeyValue, 2), id).text(key));
  }

  export function nft(id: string, key: string): Instruction {
    return new Instruction(writeNftId(begin(Verb.RemoveKeyValue, 3), id).text(key));
  }

  export function trigger(id: string, key: string): Instruction {
    return new Instruction(begin(Verb.RemoveKeyValue, 4).text(id).text(key));
  }
}

export namespace grant {
  export function permission(token: Permission, account: To): Instruction {
    return new Instruction(writeAccountId(writePermission(begin(Verb.Grant, 0), token), account.to));
  }

  export function role(id: string, account: To): Instruction {
    return new Instruction(writeAccountId(begin(Verb.Grant, 1).text(id), account.to));
  }

  export function rolePermission(token: Permission, role: To): Instruction {
    return new Instruction(writePermission(begin(Verb.Grant, 2), token).text(role.to));
  }
}

export namespace revoke {
  export function permission(token: Permission, account: From): Instruction {
    return new Instruction(writeAccountId(writePermission(begin(Verb.Revoke, 0), token), account.from));
  }

  export function role(id: string, account: From): Instruction {
    return new Instruction(writeAccountId(begin(Verb.Revoke, 1).text(id), account.from));
  }

  export function rolePermission(token: Permission, role: From): Instruction {
    return new Instruction(writePermission(begin(Verb.Revoke, 2), token).text(role.from));
  }
}

export function executeTrigger(id: string, args: Json = Json.fromText("null")): Instruction {
  return new Instruction(new Writer().byte(Verb.ExecuteTrigger).text(id).text(args.text));
}

/** An instruction that the executor defines, such as those of multisig accounts. */
export function custom(payload: Json): Instruction {
  return new Instruction(new Writer().byte(Verb.Custom).text(payload.text));
}
