import { readSync } from "node:fs";

export const NEWLINE = 10;
export const WINDOW_BYTES = 64 * 1024;

export interface LinePiece {
  /** Without the newline, and valid only until the next piece is asked for. */
  bytes: Buffer;
  endsLine: boolean;
}

/**
 * Reads a file's lines through one small buffer, since getting memory for all of them costs more than reading them. A
 * long line comes in pieces, of which the last has at least `tailBytes`. What follows the last newline ends no line.
 */
export function* linePieces(descriptor: number, tailBytes: number): Generator<LinePiece> {
  const window = Buffer.allocUnsafe(WINDOW_BYTES);
  for (let position = 0; ; ) {
    const bytes = window.subarray(0, readSync(descriptor, window, 0, WINDOW_BYTES, position));
    let used = 0;
    for (let end = bytes.indexOf(NEWLINE); end !== -1; end = bytes.indexOf(NEWLINE, used)) {
      yield { bytes: bytes.subarray(used, end), endsLine: true };
      used = end + 1;
    }
    if (bytes.length < WINDOW_BYTES) return;
    if (used === 0) {
      used = WINDOW_BYTES - tailBytes;
      yield { bytes: bytes.subarray(0, used), endsLine: false };
    }
    position += used;
  }
}
