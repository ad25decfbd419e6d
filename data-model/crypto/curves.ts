// The curves other than Ed25519. The package's `#curves` import picks this file on Node only, since they
// would be close to half of a browser's bundle.
import type { OtherCurves } from "./algorithm.js";
import { blsNormal, blsSmall } from "./bls.js";
import { secp256k1 } from "./secp256k1.js";

export const OTHER_CURVES: OtherCurves = { secp256k1, bls_normal: blsNormal, bls_small: blsSmall };
