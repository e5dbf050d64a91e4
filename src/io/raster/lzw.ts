// TIFF's LZW. The library's own decoder accepts codes that are not yet in the table, and can then loop for ever.

const [CLEAR, END, FIRST_ENTRY, TABLE_SIZE] = [256, 257, 258, 4096];

/** Decodes at most `size` bytes. Every entry of the table is a run of earlier output, so only its place is kept. */
export function decodeLzw(input: Uint8Array, size: number): Uint8Array {
  const output = new Uint8Array(size);
  const [starts, lengths] = [new Uint32Array(TABLE_SIZE), new Uint32Array(TABLE_SIZE)];
  let [bit, width, next, written, previousLength] = [0, 9, FIRST_ENTRY, 0, 0];
  while (bit + width <= 8 * input.length && written < size) {
    const at = Math.floor(bit / 8);
    const window = (input[at] << 16) | (input[at + 1] << 8) | input[at + 2];
    const code = (window >> (24 - (bit % 8) - width)) & ((1 << width) - 1);
    bit += width;
    if (code === END) break;
    if (code === CLEAR) {
      [width, next, previousLength] = [9, FIRST_ENTRY, 0];
      continue;
    }
    // The new entry is the previous run and the first byte of this one.
    if (previousLength > 0 && next < TABLE_SIZE) {
      starts[next] = written - previousLength;
      lengths[next++] = previousLength + 1;
    }
    if (code >= next) throw new RangeError("An LZW code is not in the table.");
    previousLength = code < CLEAR ? 1 : lengths[code];
    if (code < CLEAR) output[written] = code;
    else for (let i = 0; i < previousLength; i++) output[written + i] = output[starts[code] + i];
    written += previousLength;
    // TIFF widens its codes one entry early.
    if (next + 2 > 1 << width && width < 12) width++;
  }
  return output.slice(0, written);
}
