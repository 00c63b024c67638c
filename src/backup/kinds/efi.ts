import { z } from "zod";
import {
  EfiEntry,
  type EfiPartition,
  efiDirectory,
  findEfiPartitions,
  loadsFrom,
  readEfiMenu,
} from "../../host/efi.ts";
import type { Host } from "../../host/host.ts";
import { defineChangeKind, type KindContext } from "../change.ts";

const Folder = z.string().regex(/^[a-z]+$/, "must be the name of a folder in /boot/efi/EFI");

/** A second boot loader, which is there for as long as the run can be rolled back. */
export const efiLoaderCopyKind = defineChangeKind({
  name: "efi-loader-copy",
  params: z.object({ from: Folder, to: Folder }),
  saved: z.null(),
  describe: ({ to }) => `EFI partition, without the boot loader in ${efiDirectory(to)}`,
  // Where the system's restore has failed, the host still boots through it.
  subjects: () => ["/boot"],
  async capture({ to }, { reserve }): Promise<null> {
    await reserve([efiDirectory(to)]);
    return null;
  },
  async apply({ from, to }, _, { host }): Promise<void> {
    await host.remove(efiDirectory(to));
    for (const name of await host.readDirectory(efiDirectory(from))) {
      const file = `${efiDirectory(from)}/${name}`;
      // shim would make an entry for the copy from a list of boot entries.
      if ((await host.stat(file))?.isFile() && !/\.csv$/i.test(name))
        await host.copyIn(host.realPath(file), `${efiDirectory(to)}/${name}`, { mode: 0o700 });
    }
    await host.flush();
  },
  restore: ({ to }, _, { host }) => host.remove(efiDirectory(to)),
  verify: async ({ to }, _, { host }) => ((await host.exists(efiDirectory(to))) ? [`${efiDirectory(to)} exists`] : []),
});

const Params = z.object({
  label: z.string(),
  /** With null, nothing changes yet: the action deletes the replaced entries when their time has come. */
  loader: z.string().nullable(),
  /** The entries that load from these folders of the same partition are deleted. */
  replaces: z.array(Folder),
});
type Params = z.infer<typeof Params>;

const Saved = z.object({ order: z.array(z.string()), entries: z.array(EfiEntry), replaced: z.array(EfiEntry) });
type Saved = z.infer<typeof Saved>;

/** Not by number, since firmware numbers its entries anew. */
function twinIn(entries: readonly EfiEntry[], { partition, loader }: Partial<EfiEntry>): EfiEntry | undefined {
  return entries.find((each) => each.partition === partition && each.loader?.toLowerCase() === loader?.toLowerCase());
}

async function create(host: Host, on: EfiPartition, { label, loader, number }: Partial<EfiEntry>): Promise<void> {
  const entry = ["--disk", on.disk, "--part", on.number, "--label", `${label}`, "--loader", `${loader}`];
  await host.run(["efibootmgr", "--quiet", "--create", ...entry, ...(number ? ["--bootnum", number] : [])]);
}

async function deleteEntries(host: Host, entries: readonly EfiEntry[]): Promise<void> {
  for (const { number } of entries) await host.run(["efibootmgr", "--quiet", "--bootnum", number, "--delete-bootnum"]);
}

async function putFirst(host: Host, numbers: readonly string[]): Promise<void> {
  const { order, entries } = await readEfiMenu(host);
  const wanted = [...new Set([...numbers, ...order])].filter((each) => entries.some(({ number }) => number === each));
  if (wanted.join() !== order.join()) await host.run(["efibootmgr", "--quiet", "--bootorder", wanted.join()]);
}

async function addFirst(host: Host, label: string, loader: string): Promise<void> {
  const partitions = await findEfiPartitions(host);
  for (const partition of partitions) {
    const { entries } = await readEfiMenu(host);
    if (!twinIn(entries, { partition: partition.id, loader })) await create(host, partition, { label, loader });
  }
  const { entries } = await readEfiMenu(host);
  const numbers = partitions.flatMap(({ id }) => twinIn(entries, { partition: id, loader })?.number ?? []);
  if (numbers.length === 0) throw new Error(`The firmware did not keep the boot entry for ${loader}`);
  await putFirst(host, numbers);
}

function added({ loader }: Params, saved: Saved, entries: readonly EfiEntry[]): EfiEntry[] {
  return entries.filter((entry) => loader !== null && entry.loader === loader && !twinIn(saved.entries, entry));
}

async function restore(params: Params, saved: Saved, { host }: KindContext): Promise<void> {
  const partitions = await findEfiPartitions(host);
  for (const entry of saved.replaced) {
    const { entries } = await readEfiMenu(host);
    const partition = partitions.find(({ id }) => id === entry.partition);
    const number = entries.some((each) => each.number === entry.number) ? undefined : entry.number;
    if (partition && !twinIn(entries, entry)) await create(host, partition, { ...entry, number });
  }
  const { entries } = await readEfiMenu(host);
  const numberNow = (old: string): string => {
    const entry = saved.replaced.find(({ number }) => number === old);
    return (entry && twinIn(entries, entry)?.number) ?? old;
  };
  await putFirst(host, saved.order.map(numberNow));
  await deleteEntries(host, added(params, saved, entries));
}

/** Makes the firmware try a boot loader first. The entries that it replaces go last, so there is always one to boot. */
export const efiEntryKind = defineChangeKind({
  name: "efi-entry",
  params: Params,
  saved: Saved,
  describe: ({ label }) => `firmware's boot entries, as they were before "${label}"`,
  subjects: () => ["/boot"],
  async capture({ replaces }, { host }): Promise<Saved> {
    const [menu, partitions] = [await readEfiMenu(host), await findEfiPartitions(host)];
    const own = menu.entries.filter(({ partition }) => partitions.some(({ id }) => id === partition));
    return { ...menu, replaced: own.filter((entry) => replaces.some((folder) => loadsFrom(entry, folder))) };
  },
  async apply({ label, loader }, { replaced }, { host }): Promise<void> {
    if (loader === null) return;
    await addFirst(host, label, loader);
    const { entries } = await readEfiMenu(host);
    await deleteEntries(
      host,
      entries.filter((entry) => twinIn(replaced, entry)),
    );
  },
  // The restore point takes the new loader away, so the rollback's own reboot must not go through it.
  prepareRestore: async (params, saved, context) =>
    params.replaces.length > 0 ? restore(params, saved, context) : undefined,
  restore,
  async verify(params, saved, { host }): Promise<string[]> {
    const { entries } = await readEfiMenu(host);
    return [
      ...added(params, saved, entries).map(({ label }) => `the boot entry "${label}" is still there`),
      ...saved.replaced.flatMap((old) => (twinIn(entries, old) ? [] : `the boot entry "${old.label}" is missing`)),
    ];
  },
});
