// Compression in the zlib format.
import { zlibSync } from "fflate";

export const deflate = (bytes: Uint8Array): Uint8Array => zlibSync(bytes, { level: 3 });
