// What must hold on a stock host after each kind of run.
import { expect } from "bun:test";
import { join } from "node:path";
import { parseEfiMenu } from "../../../src/host/efi.ts";
import type { Report } from "../../../src/report/report.ts";
import type { Host } from "../host.ts";
import { run } from "../run.ts";
import {
  BELAY,
  expectHealthy,
  findingsOf,
  rollBack,
  type SystemState,
  systemState,
  without,
} from "../scenarios/steps.ts";
import { STOCK10 } from "./releases.ts";
import { signForFirmware } from "./secure-boot.ts";
import { kernelUpdate } from "./system.ts";

const shell = (host: Host, script: string) => host.run(["sh", "-ec", script]);

function denials(host: Host) {
  return shell(host, "journalctl -b -o cat _TRANSPORT=audit + _TRANSPORT=kernel | grep 'avc: *denied' || :");
}

async function expectBlsEntryOfRunningKernel(host: Host) {
  const entry = await shell(host, 'cat /boot/loader/entries/"$(cat /etc/machine-id)-$(uname -r)".conf');
  expect(entry).toMatch(/^options /m);
  expect(entry).not.toMatch(/init=|panic=/);
  // stock7 brings no grubby.
  expect(await host.run(["grub2-editenv", "-", "list"])).toMatch(
    new RegExp(`^saved_entry=\\w+-${(await host.run(["uname", "-r"])).trim()}$`, "m"),
  );
}

/** `report` is that of the run that has just ended. */
export async function expectStock(host: Host, major: number, report: Report) {
  expect(report.status).toBe("succeeded");
  await expectHealthy(host, major);
  expect(await host.run(["uname", "-r"])).toContain(`.el${major}.`);
  expect(await host.run(["getenforce"])).toBe("Enforcing\n");
  expect(await denials(host)).toBe("");
  expect(await host.run(["restorecon", "-nvR", "/usr", "/etc", "/boot", "/var/lib/selinux"])).toBe("");
  expect(await shell(host, 'ls "$(rpm --eval %_dbpath)"')).toMatch(major > 8 ? /^rpmdb\.sqlite$/m : /^Packages$/m);
  await expectBlsEntryOfRunningKernel(host);
  await host.run(["systemctl", "is-active", "NetworkManager", "firewalld"]);
  expect(findingsOf(report).find(({ id }) => id === "PASSED_PROBATION")?.diagnosis).toMatch(/^It took \d of 3 boots/);
  expect(findingsOf(report).map(({ id }) => id)).toContain("LOGGED_IN");
  expect(report.regressions ?? []).toEqual([]);
  if (report.actions.some(({ id, needed }) => id === "REHEARSE_TRANSACTION" && needed)) expectQuietTrial(report);
}

export function expectQuietTrial({ actions }: Report) {
  const { findings } = actions.find(({ id }) => id === "TRY_NEW_SYSTEM");
  expect(findings).toMatchObject([{ id: "TRIED_NEW_SYSTEM", diagnosis: expect.stringContaining("sshd") }]);
}

export async function expectSecureBoot(host: Host) {
  expect(await shell(host, "tail -c 1 /sys/firmware/efi/efivars/SecureBoot-* | od -An -tu1")).toMatch(/^ +1\n/);
  expect(await host.run(["cat", "/sys/kernel/security/lockdown"])).toContain("[integrity]");
}

/** The firmware's entries for loaders on the EFI partition, in its order. */
export async function bootEntries(host: Host) {
  const printed = await host.run(["efibootmgr", "-v"]);
  const { order, entries } = parseEfiMenu(printed);
  const loaderOf = (wanted: string) => entries.find(({ number }) => number === wanted)?.loader ?? [];
  return { loaders: order.flatMap(loaderOf), count: entries.filter(({ loader }) => loader).length };
}

/** After `installOlderGrub` and an upgrade the firmware refuses the old GRUB, so this file must stay new. */
export const NEW_GRUB = /\/boot\/efi\/.*grubx64\.efi$/i;

/** As on a host that has missed an update of GRUB: its own shim starts that, and release 9's revokes it. */
export async function installOlderGrub(host: Host) {
  const [path, copy] = ["/boot/efi/EFI/almalinux/grubx64.efi", join(host.layout.dir, "grubx64.efi")];
  const bytes = Buffer.from(await host.run(["base64", path]), "base64");
  bytes.write("grub,4,", bytes.indexOf("grub,5,"));
  await Bun.write(copy, bytes);
  await run(["sbattach", "--remove", copy]);
  await signForFirmware(copy);
  await host.writeFile(path, Bun.file(copy));
}

/** The manifest has the labels. The last steps write to the database. */
export async function expectStockWayBack(host: Host, major: number, before: SystemState, staying?: RegExp) {
  const { report } = await rollBack(host);
  await expectHealthy(host, major);
  expect(await host.run(["getenforce"])).toBe("Enforcing\n");
  expect(before.files["/usr/bin/rpm"]).toContain("security.selinux");
  expect(without(staying, await systemState(host))).toEqual(without(staying, before));
  if (major < 9) expect(await shell(host, "rpm --eval %_db_backend; ls /var/lib/rpm")).toMatch(/^bdb\n(?!.*sqlite)/s);
  await host.run(["rpm", "--verifydb"]);
  await host.run(["rpm", "-i", await host.addRpm({ name: "afterwards" })]);
  await host.run(["rpm", "-e", "afterwards"]);
  return report;
}

/** As an administrator does between two upgrades. Only one leapp-data package can be installed. */
export async function prepareFor10(host: Host) {
  await host.run([BELAY, "commit", "--yes"]);
  await host.exec(["rpm", "-e", "leapp-data-almalinux"]);
  await host.copyIn(join(host.layout.repositories, "elevate/el10"), "/root/elevate");
  await shell(host, "rpm -i /root/elevate/*.rpm");
}

/** `words` are the arguments that the host had before any upgrade. */
export async function expectLaterKernelToBoot(host: Host, words: string[]) {
  const { rpms, kernel } = await kernelUpdate(STOCK10);
  await host.copyIn(rpms, "/root/update");
  const printed = await shell(host, "rpm -i /root/update/*.rpm 2>&1");
  const images = await shell(host, "ls /boot/initramfs-*");
  if (!images.includes(kernel)) throw new Error(`${kernel} has no initramfs:\n${printed}${await denials(host)}`);
  expect(await host.reboot()).toBe("running");
  expect(await host.run(["uname", "-r"])).toBe(`${kernel}\n`);
  expect(await kernelArguments(host)).toEqual(words);
}

export async function kernelArguments(host: Host) {
  return (await host.run(["cat", "/proc/cmdline"])).trim().split(/\s+/).slice(1);
}
