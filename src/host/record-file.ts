import { constants, readFileSync } from "node:fs";
import { z } from "zod";
import { BelayError, describePlace, type Place } from "../errors.ts";
import { EXIT } from "../exit-codes.ts";
import * as durable from "./durable.ts";
import { linePieces, NEWLINE } from "./line-pieces.ts";

/** belay's own records cannot be trusted. It then changes nothing. */
export class DamageError extends BelayError {
  constructor(file: string, place: Place | undefined, reason: string, advice = "Restore that file from a backup.") {
    super(`${describePlace(file, place)}: ${reason}. Nothing was changed.\n${advice}`, EXIT.internalError);
  }
}

/** zod compiles a schema at its first use, which costs `belay status` more than it saves. */
export const UNCOMPILED = { jitless: true };

const CHECKSUM_FIELD = /,"crc":(\d+)\}$/;
const LONGEST_CHECKSUM_FIELD = ',"crc":4294967295}'.length;
const TYPE_FIELD = /^\{"type":"(\w+)"/;
const LONGEST_TYPE_FIELD = 40;

const { crc32 } = Bun.hash;

/**
 * A checksum is of a record's JSON, and starts from the one before it, so that a line that was removed or moved shows
 * too.
 */
function seedAfter(previousChecksum: number): number {
  return crc32(`${previousChecksum}`);
}

/** An append-only file of JSON objects, one a line. A torn last record is dropped; other damage is an error. */
export class RecordFile<T extends { type: string }> {
  readonly path: string;
  readonly #schema: z.ZodType<T>;
  readonly #types = new Set<string | undefined>();
  #count = 0;
  #size = 0;
  #checksum = 0;

  constructor(path: string, schema: z.ZodType<T>) {
    this.path = path;
    this.#schema = schema;
    if (durable.lstatIfPresent(path)) durable.withDescriptor(path, constants.O_RDONLY, (file) => this.#verify(file));
  }

  get count(): number {
    return this.#count;
  }

  /** Parses the records, which costs far more than checking them did. Those of a later writer are left out. */
  read(): T[] {
    if (this.#count === 0) return [];
    const bytes = readFileSync(this.path);
    const records: T[] = [];
    for (let start = 0; start < this.#size; ) {
      const end = bytes.indexOf(NEWLINE, start);
      records.push(this.#parse(bytes.toString("utf8", start, end), records.length + 1));
      start = end + 1;
    }
    return records;
  }

  has(type: T["type"]): boolean {
    return this.#types.has(type);
  }

  /** Returns once the record is on disk. */
  append({ type, ...fields }: T): void {
    const json = JSON.stringify({ type, ...fields });
    const crc = crc32(json, seedAfter(this.#checksum));
    const line = Buffer.from(`${json.slice(0, -1)},"crc":${crc}}\n`);
    durable.append(this.path, this.#size, line);
    this.#add(type, line.length, crc);
  }

  /** Tells a file that lost whole records from one that never had them. */
  expectAtLeast(count: number): void {
    if (this.count >= count) return;
    throw new DamageError(this.path, undefined, `${count} records were written, and ${this.count} are left`);
  }

  #parse(line: string, lineNumber: number): T {
    const parsed = this.#schema.safeParse(JSON.parse(line), UNCOMPILED);
    if (parsed.success) return parsed.data;
    const reason = `this belay does not know the record (${z.prettifyError(parsed.error).replaceAll("\n", " ")})`;
    throw new DamageError(this.path, lineNumber, reason, "Use the belay that started the run.");
  }

  #add(type: string | undefined, length: number, checksum: number): void {
    this.#types.add(type);
    this.#size += length;
    this.#checksum = checksum;
    this.#count++;
  }

  #verify(descriptor: number): void {
    let [sum, length] = [seedAfter(0), 0];
    let type: string | undefined;
    for (const { bytes, endsLine } of linePieces(descriptor, LONGEST_CHECKSUM_FIELD)) {
      if (length === 0) type = TYPE_FIELD.exec(bytes.toString("latin1", 0, LONGEST_TYPE_FIELD))?.[1];
      length += bytes.length;
      if (!endsLine) {
        sum = crc32(bytes, sum);
        continue;
      }
      const end = bytes.toString("latin1", bytes.length - LONGEST_CHECKSUM_FIELD);
      const [field = "", stated] = CHECKSUM_FIELD.exec(end) ?? [];
      sum = crc32("}", crc32(bytes.subarray(0, bytes.length - field.length), sum));
      if (Number(stated) !== sum) {
        if (this.#isRestTorn()) return;
        throw new DamageError(this.path, this.#count + 1, "the record does not match its checksum");
      }
      this.#add(type, length + 1, sum);
      [sum, length] = [seedAfter(sum), 0];
    }
  }

  /** After a power cut, the blocks of an append that were never written read as zeros. */
  #isRestTorn(): boolean {
    const rest = readFileSync(this.path).subarray(this.#size);
    return rest.indexOf(NEWLINE) === rest.length - 1 && rest.includes(0);
  }
}
