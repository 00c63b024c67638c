// A real GRUB counts the boots of a new system that never becomes healthy, wherever it can keep that count.
import { expect, setDefaultTimeout, test } from "bun:test";
import { Host } from "../host.ts";
import { expectRolledBack, requireAtBoot } from "../scenarios/sabotage.ts";
import { addDropIn, startUpgrade, systemState } from "../scenarios/steps.ts";
import { installOlderGrub } from "../stock/scenarios.ts";
import type { UpOptions } from "../up.ts";

setDefaultTimeout(4 * 3_600_000);

const HOSTS: Record<string, UpOptions> = {
  bios: { vm: true, disk: "bios" },
  "bios-raid": { vm: true, disk: "bios-raid" },
  "uefi-luks": { vm: true, disk: "uefi-luks" },
  "stock-uefi": { image: "stock8", disk: "uefi" },
};
const WAITING = "waiting to be cloned";
const SCRIPTS = {
  applications: `[ -e /root/cut ] || { touch /root/cut; sync; echo ${WAITING} > /dev/console; sleep 999; }`,
  // The last thing that happens before the reboot into the new system.
  finalize: `case $(cat /sys/class/dmi/id/product_serial) in
    initramfs-*) for file in /boot/initramfs-*el9*; do head -c 1M /dev/urandom > $file; done ;;
    *) touch /root/no-disk ;;
  esac; sync`,
};
/** With Secure Boot, the firmware then refuses a revoked GRUB, which must stay new. */
const NEW_GRUB = /\/boot\/efi\/.*grubx64\.efi$/;

// One upgrade serves both failures, since it takes longer than either.
test.concurrent.each(Object.keys(HOSTS))(
  "%s: a failing unit that local-fs.target requires, and a damaged initramfs, each end in the old system",
  async (name) => {
    await using host = await Host.up(`emergency-${name}`, HOSTS[name]);
    const isStock = name === "stock-uefi";
    if (isStock) await installOlderGrub(host);
    await requireAtBoot(host, "test ! -e /root/no-disk");
    for (const [phase, script] of Object.entries(SCRIPTS)) {
      const run = `await host.run(["sh", "-c", ${JSON.stringify(script)}]);`;
      await addDropIn(host, phase, phase, `id: "SPOIL_${phase.toUpperCase()}", async run({ host }) { ${run} }`);
    }
    const before = await systemState(host);
    // On RAID a try lasts for a share of this, in which the kernel may panic many times.
    await startUpgrade(host, "--no-rehearse", ...(name === "bios-raid" ? ["--boot-timeout", "3m"] : []));
    await host.waitUntil("the end of the transaction", () => host.console().includes(WAITING));
    await host.powerOff();
    await using clone = await host.clone(`initramfs-${name}`);

    const verdictOf = async (each: Host) => {
      await each.powerOn();
      const { verdict } = await expectRolledBack(each, before, isStock ? NEW_GRUB : undefined);
      await each.powerOff();
      return verdict;
    };
    expect(await verdictOf(clone)).toContain("did not become healthy in 3 tries. None of them left a record");
    const count = (pattern: RegExp) => clone.console().match(pattern)?.length ?? 0;
    expect(count(/Rebooting to try it again/g)).toBe(isStock || name === "bios-raid" ? 2 : 0);
    if (name === "bios-raid") expect(count(/Kernel panic -/g)).toBeGreaterThanOrEqual(3);
    else expect(count(/Kernel panic -/g)).toBe(3);
    expect(await verdictOf(host)).toContain("It ended in the emergency shell (failed: shop-disk.service");
  },
);
