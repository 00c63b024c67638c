// The firmware's boot variables, where efibootmgr is of no use: the guard lacks it, and SELinux may deny it belay's pipes.
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import type { Host } from "./host.ts";

const VARIABLES = "/sys/firmware/efi/efivars";
const GLOBAL = "8be4df61-93ca-11d2-aa0d-00e098032b8c";
/** Each file begins with these: lasting, and visible both to the firmware and to the system. */
const ATTRIBUTES = Buffer.from([7, 0, 0, 0]);

function fileOf(host: Host, name: string): string {
  return host.realPath(`${VARIABLES}/${name}-${GLOBAL}`);
}

/** An entry's number, from its four hex digits. */
function encode(number: string): Buffer {
  return Buffer.from(number, "hex").reverse();
}

/** Has the firmware start an entry at the next boot alone. */
export function bootOnce(host: Host, number: string): void {
  writeFileSync(fileOf(host, "BootNext"), Buffer.concat([ATTRIBUTES, encode(number)]));
}

export function cancelBootOnce(host: Host): void {
  rmSync(fileOf(host, "BootNext"), { force: true });
}

/** Deletes the entries that load from this folder of an EFI partition. */
export function deleteEntriesFor(host: Host, folder: string): void {
  const path = Buffer.from(`\\efi\\${folder}\\`, "utf16le").toString("latin1");
  const numbers = readdirSync(host.realPath(VARIABLES))
    .flatMap((name) => new RegExp(`^Boot([0-9A-F]{4})-${GLOBAL}$`).exec(name)?.[1] ?? [])
    .filter((number) =>
      readFileSync(fileOf(host, `Boot${number}`), "latin1")
        .toLowerCase()
        .includes(path),
    );
  if (numbers.length === 0) return;
  const order = readFileSync(fileOf(host, "BootOrder")).subarray(ATTRIBUTES.length);
  const rest = Array.from({ length: order.length / 2 }, (_, place) => order.subarray(2 * place, 2 * place + 2)).filter(
    (entry) => !numbers.some((number) => entry.equals(encode(number))),
  );
  writeFileSync(fileOf(host, "BootOrder"), Buffer.concat([ATTRIBUTES, ...rest]));
  for (const number of numbers) rmSync(fileOf(host, `Boot${number}`));
}
