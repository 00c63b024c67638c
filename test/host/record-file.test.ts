import { expect, test } from "bun:test";
import { readFileSync, writeFileSync } from "node:fs";
import { z } from "zod";
import { WINDOW_BYTES } from "../../src/host/line-pieces.ts";
import { RecordFile } from "../../src/host/record-file.ts";
import { treeWith } from "../support/host-tree.ts";

const Note = z.object({ type: z.string(), text: z.string() });
const open = (path: string) => new RecordFile(path, Note);

function fileWith(...records: z.infer<typeof Note>[]) {
  const file = open(`${treeWith({})}/notes.jsonl`);
  for (const record of records) file.append(record);
  return file.path;
}

const long = (length: number) => ({ text: "x".repeat(length), type: "long" });
const SHORT = { type: "short", text: "ü\n" };

test("records are read back wherever their ends meet those of the buffer", () => {
  const lengths = [1, 2].flatMap((windows) => Array.from({ length: 90 }, (_, less) => windows * WINDOW_BYTES - less));
  const records = lengths.flatMap((length) => [long(length), SHORT]);
  const file = open(fileWith(...records));
  expect(file.read()).toEqual(records);
  expect(["long", "short", "other"].map((type) => file.has(type))).toEqual([true, true, false]);
});

test.each([100, WINDOW_BYTES, 3 * WINDOW_BYTES])("a changed byte at %d of a long record is damage", (offset) => {
  const path = fileWith(SHORT, long(3 * WINDOW_BYTES));
  writeFileSync(path, readFileSync(path).fill("y", offset, offset + 1));
  expect(() => open(path)).toThrow(`${path}, line 2: the record does not match its checksum`);
});

test.each([
  ["lacks its end", (bytes: Buffer) => bytes.subarray(0, 2 * WINDOW_BYTES)],
  ["has a block of zeros", (bytes: Buffer) => bytes.fill(0, 4096, 8192)],
])("a long last record that %s is dropped, and the next takes its place", (_, tear) => {
  const path = fileWith(SHORT, long(3 * WINDOW_BYTES));
  writeFileSync(path, tear(readFileSync(path)));
  expect(open(path).has("long")).toBe(false);
  open(path).append(SHORT);
  expect(open(path).read()).toEqual([SHORT, SHORT]);
});

test("zeros before the last record are damage", () => {
  const path = fileWith(long(9000), SHORT);
  writeFileSync(path, readFileSync(path).fill(0, 4096, 8192));
  expect(() => open(path)).toThrow("does not match its checksum");
});
