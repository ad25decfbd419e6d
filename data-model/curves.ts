/**
 * Import this once to make, sign with or verify secp256k1 and BLS keys in a browser. Node always has them.
 *
 * @example
 * import "hifumi/curves";
 *
 * @module
 */
import { enableCurves } from "./crypto/enable-curves.js";

enableCurves();
