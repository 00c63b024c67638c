// What a dpkg stage leaves for the offline step: the packages whose postinst must see the real disks or the real data.
import { z } from "zod";
import type { ActionContext } from "../../engine/definition/action.ts";
import type { Plan } from "../../packages/apt/private-apt.ts";
import { SERVICE_POLICY } from "../../packages/apt/run-dpkg.ts";
import { type Remainder, remainderFile } from "../common/staging.ts";

const KERNEL = /^linux-image-\d/;
const INITRAMFS_TOOLS = /^(initramfs-tools|dracut)$/;
const NEED_DISKS = /^(grub-(pc|cloud-\w+|efi-[a-z0-9]+(-signed)?)|shim-(helpers-\w+-)?signed|systemd-boot|mdadm)$/;
/** Its postinst can be run twice, and only that changes the data. slapd's would load a dump that is out of date. */
const MARIADB = /^mariadb-server(-[\d.]+)?$/;
/** Of the transaction's time, for one of those packages. */
const SHARES = { kernel: 0.03, other: 0.005 };

/** The version that each package had before, by name. */
const Versions = z.record(z.string(), z.string().nullable());

export async function saveRemainder(context: ActionContext, { changes }: Plan, seconds: number): Promise<Remainder> {
  const incoming = changes.flatMap(({ id, from, to }) => (to ? { name: id.replace(/:.*/, ""), from } : []));
  // A new kernel's script builds its initramfs. Without one, the present kernel's must be renewed.
  const initramfs = incoming.some(({ name }) => KERNEL.test(name)) ? KERNEL : INITRAMFS_TOOLS;
  const later = incoming.filter(({ name }) => [initramfs, NEED_DISKS, MARIADB].some((names) => names.test(name)));
  const versions = Object.fromEntries(later.map(({ name, from }) => [name, from ?? null]));
  await context.host.writeFile(remainderFile(context), JSON.stringify(versions));
  return {
    packages: Object.keys(versions),
    seconds: later.reduce((sum, { name }) => sum + seconds * (initramfs.test(name) ? SHARES.kernel : SHARES.other), 0),
    services: later.some(({ name }) => MARIADB.test(name)) ? ["mariadb", "mysql"] : [],
    isRedone: (path) => path === SERVICE_POLICY,
    obstacles: [],
  };
}

export async function readRemainder(context: ActionContext): Promise<z.infer<typeof Versions>> {
  return Versions.parse(JSON.parse(await context.host.readFile(remainderFile(context))));
}
