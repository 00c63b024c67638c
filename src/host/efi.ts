// The firmware's boot entries, through efibootmgr, and the boot loaders that they name.
import { basename, dirname } from "node:path";
import { z } from "zod";
import type { Host } from "./host.ts";

export const EFI_MOUNT = "/boot/efi";
export const EFI_FOLDERS = `${EFI_MOUNT}/EFI`;
/** Holds a copy of the old boot loaders. */
export const INTERIM_FOLDER = "belay";
/** shim comes first, since Secure Boot refuses GRUB alone. */
const LOADERS = ["shimx64.efi", "shimaa64.efi", "shim.efi", "grubx64.efi", "grubaa64.efi"];

export const EfiEntry = z.object({
  /** Four hex digits. */
  number: z.string(),
  label: z.string(),
  /** The GPT partition's id. Null, like the loader, for an entry of another sort. */
  partition: z.string().nullable(),
  /** Such as \EFI\rocky\shimx64.efi. */
  loader: z.string().nullable(),
});
export type EfiEntry = z.infer<typeof EfiEntry>;

export interface EfiMenu {
  order: string[];
  entries: EfiEntry[];
}

export interface EfiPartition {
  disk: string;
  number: string;
  id: string;
}

export function efiDirectory(folder: string): string {
  return `${EFI_FOLDERS}/${folder}`;
}

/** As the firmware names it. */
export async function findEfiLoader(host: Host, folder: string): Promise<string | undefined> {
  for (const name of LOADERS)
    if (await host.exists(`${efiDirectory(folder)}/${name}`)) return `\\EFI\\${folder}\\${name}`;
  return undefined;
}

export function loadsFrom({ loader }: EfiEntry, folder: string): boolean {
  return loader?.toLowerCase().startsWith(`\\efi\\${folder}\\`) ?? false;
}

/** Reads `efibootmgr -v`. Newer releases print the loader without the File(…) around it. */
export function parseEfiMenu(output: string): EfiMenu {
  const rows = [...output.matchAll(/^Boot([0-9A-F]{4})[* ] ([^\t\n]*)\t?(.*)$/gm)];
  return {
    order: /^BootOrder: (\S+)/m.exec(output)?.[1]?.split(",") ?? [],
    entries: rows.map(([, number = "", label = "", path = ""]) => ({
      number,
      label,
      partition: /HD\(\d+,GPT,([\da-f-]{36})/i.exec(path)?.[1]?.toLowerCase() ?? null,
      loader: /\\.*?\.efi/i.exec(path)?.[0] ?? null,
    })),
  };
}

export async function readEfiMenu(host: Host): Promise<EfiMenu> {
  return parseEfiMenu((await host.run(["efibootmgr", "-v"])).stdout);
}

/** The entry through which the firmware would start a loader in this folder of the host's EFI partition. */
export async function findEntryFor(host: Host, folder: string): Promise<EfiEntry | undefined> {
  if (!host.isLive || !(await host.hasCommand("efibootmgr"))) return undefined;
  const { stdout } = await host.run(["efibootmgr", "-v"], { allowFailure: true });
  const [{ order, entries }, partitions] = [parseEfiMenu(stdout), await findEfiPartitions(host)];
  return order
    .flatMap((number) => entries.filter((entry) => entry.number === number))
    .find((entry) => loadsFrom(entry, folder) && partitions.some(({ id }) => id === entry.partition));
}

async function partitionsBeneath(host: Host, path: string): Promise<string[]> {
  const folder = host.resolve(path);
  if (await host.exists(`${folder}/partition`)) return [folder];
  const members = await host.readDirectory(`${folder}/slaves`);
  return (await Promise.all(members.map((member) => partitionsBeneath(host, `${folder}/slaves/${member}`)))).flat();
}

/** The partition that is mounted on /boot/efi, or each member where that is a RAID. */
export async function findEfiPartitions(host: Host): Promise<EfiPartition[]> {
  const { exitCode, stdout } = await host.run(["mountpoint", "-d", EFI_MOUNT], { allowFailure: true });
  const deviceOf = (folder: string): string => `/dev/${basename(folder).replaceAll("!", "/")}`;
  const partitions: EfiPartition[] = [];
  for (const folder of exitCode === 0 ? await partitionsBeneath(host, `/sys/dev/block/${stdout.trim()}`) : []) {
    const id = await host.run(["blkid", "-p", "-s", "PART_ENTRY_UUID", "-o", "value", deviceOf(folder)]);
    const number = (await host.readFile(`${folder}/partition`)).trim();
    partitions.push({ disk: deviceOf(dirname(folder)), number, id: id.stdout.trim().toLowerCase() });
  }
  return partitions;
}
