// The copy of the old shim and GRUB must go on starting, although a new shim may revoke either.
import { X509Certificate } from "node:crypto";
import { basename } from "node:path";
import { efiDirectory, INTERIM_FOLDER } from "./efi.ts";
import { filesIn } from "./files.ts";
import type { Host } from "./host.ts";
import { type Generations, generationsOf, levelSetBy, readSbatLevel, revocations } from "./sbat.ts";

/** Where a PE32+ file says where its header is, and where that header has the signatures' offset. */
const [HEADER_POINTER, SIGNATURES_FIELD] = [0x3c, 168];
const LONG_SEQUENCE = Buffer.from([0x30, 0x82]);

export function loadersIn(host: Host, folder: string): Promise<string[]> {
  return filesIn(host, efiDirectory(folder), /\.efi$/i);
}

/** Of the certificates in a program's signatures. */
function issuersOf(program: Buffer): Set<string> {
  const numberAt = (offset: number): number => (offset + 4 <= program.length ? program.readUInt32LE(offset) : 0);
  const table = program.subarray(numberAt(numberAt(HEADER_POINTER) + SIGNATURES_FIELD) || program.length);
  const issuers = new Set<string>();
  for (let at = table.indexOf(LONG_SEQUENCE); at >= 0; at = table.indexOf(LONG_SEQUENCE, at + 1)) {
    try {
      issuers.add(new X509Certificate(table.subarray(at, at + 4 + table.readUInt16BE(at + 2))).issuer);
    } catch {
      // Some other sequence.
    }
  }
  return issuers;
}

function hasSameSigner(old: Buffer, next: Buffer): boolean {
  const issuers = issuersOf(old);
  return issuers.size > 0 && issuers.isSubsetOf(issuersOf(next));
}

/** The old shim stays where it can, since it is the one that is known to accept the guard's kernel. */
export async function renewRevokedCopies(host: Host, folder: string): Promise<void> {
  const pairs: { path: string; old: Buffer; next: Buffer }[] = [];
  for (const path of await loadersIn(host, INTERIM_FOLDER)) {
    const own = `${efiDirectory(folder)}/${basename(path)}`;
    if (await host.exists(own)) pairs.push({ path, old: await host.readBytes(path), next: await host.readBytes(own) });
  }
  const levels: Generations[] = [await readSbatLevel(host), ...pairs.flatMap(({ next }) => levelSetBy(next))];
  const revoked = pairs.filter(({ old }) => levels.some((level) => revocations(generationsOf(old), level).length > 0));
  const keepsShim = revoked.every(({ old, next }) => !("shim" in generationsOf(old)) && hasSameSigner(old, next));
  for (const { path, old, next } of keepsShim ? revoked : pairs)
    if (!old.equals(next)) await host.writeFile(path, next, { mode: 0o700 });
}
