// Compression in the zlib format. Node's own is several times as fast as any in JavaScript.
import { constants, deflateSync } from "node:zlib";

export const deflate = (bytes: Uint8Array): Uint8Array =>
  deflateSync(bytes, { level: 1, strategy: constants.Z_RLE });
