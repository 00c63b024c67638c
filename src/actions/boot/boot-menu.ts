import { basename, dirname } from "node:path";
import type { ActionContext } from "../../engine/definition/action.ts";
import { efiDirectory, INTERIM_FOLDER } from "../../host/efi.ts";
import { filesIn, matchingLines } from "../../host/files.ts";
import { findGrubConfigs, settleBootFiles } from "../../host/grub/config.ts";
import { grubName } from "../../host/grub/tools.ts";
import type { Host } from "../../host/host.ts";
import { ActionError } from "../../report/finding.ts";

type Workplace = Pick<ActionContext, "host" | "workDirectory">;

/** The first entry for a kernel, as `saved_entry` names it: within its submenu, if it has one. */
function findMenuEntry(menu: string, version: string): string | undefined {
  let submenu = "";
  for (const line of menu.split("\n")) {
    const id = /(?:\$menuentry_id_option|--id) '?([^'\s]+)/.exec(line)?.[1];
    if (line.startsWith("submenu ")) submenu = `${id}>`;
    else if (line.startsWith("}")) submenu = "";
    else if (id?.startsWith(`gnulinux-${version}-advanced`)) return submenu + id;
  }
  return undefined;
}

/** A BLS entry's id is its file's name. */
async function findBlsEntries(host: Host, version: string): Promise<string[]> {
  const lines = await matchingLines(host, await filesIn(host, "/boot/loader/entries", /\.conf$/), /^linux\s+(\S+)/);
  return lines.filter(({ value }) => value.endsWith(`/vmlinuz-${version}`)).map(({ file }) => basename(file, ".conf"));
}

/** Returns the new menus. grub-mkconfig itself writes in place, and a power cut would leave half a menu. */
export async function regenerateMenus({ host, workDirectory }: Workplace): Promise<string[]> {
  const scratch = `${workDirectory}/grub.cfg`;
  const menus: string[] = [];
  for (const { path } of await findGrubConfigs(host)) {
    // The old GRUB keeps the menu that it understands.
    if (dirname(path) === efiDirectory(INTERIM_FOLDER)) continue;
    await host.run([`${await grubName(host)}-mkconfig`, "-o", scratch]);
    const menu = await host.readFile(scratch);
    await host.writeFile(path, menu);
    menus.push(menu);
  }
  return menus;
}

function unbootable(diagnosis: string): ActionError {
  const title = "The new kernel is not ready to boot";
  return new ActionError({ id: "FOUND_UNBOOTABLE_KERNEL", title, diagnosis, tags: ["boot", "kernel"] });
}

/** `makeInitramfs` is run where the package's scripts have left no `initramfs`. */
export async function makeDefaultKernel(
  workplace: Workplace,
  { version, initramfs, makeInitramfs }: { version: string; initramfs: string; makeInitramfs: readonly string[] },
): Promise<void> {
  const { host } = workplace;
  const kernel = `/boot/vmlinuz-${version}`;
  if (!(await host.exists(kernel))) throw unbootable(`${kernel} is missing.`);
  if (!(await host.exists(initramfs))) await host.run(makeInitramfs);
  const menus = await regenerateMenus(workplace);
  if (await host.hasCommand("grubby")) {
    await host.run(["grubby", `--set-default=${kernel}`]);
    const chosen = (await host.run(["grubby", "--default-kernel"])).stdout.trim();
    if (!chosen.endsWith(`vmlinuz-${version}`)) throw unbootable(`grubby says that the default is ${chosen}.`);
  } else {
    const readsBls = menus.some((menu) => /^\s*blscfg\b/m.test(menu));
    const [entry] = readsBls
      ? await findBlsEntries(host, version)
      : menus.flatMap((menu) => findMenuEntry(menu, version) ?? []);
    if (entry === undefined) throw unbootable(`GRUB's menu has no entry for ${kernel}.`);
    await host.run([`${await grubName(host)}-set-default`, entry]);
  }
  await settleBootFiles(host);
}
