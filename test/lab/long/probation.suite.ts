// A real GRUB counts the boots of a new system that never becomes healthy, wherever it can keep that count.
import { expect, setDefaultTimeout, test } from "bun:test";
import { Host } from "../host.ts";
import { diagnosisOf } from "../scenarios/conversion.ts";
import { expectRolledBack, requireAtBoot } from "../scenarios/sabotage.ts";
import { addDropIn, type SystemState, startUpgrade, systemState, waitForEnd } from "../scenarios/steps.ts";
import { installOlderGrub, NEW_GRUB } from "../stock/scenarios.ts";
import type { UpOptions } from "../up.ts";

setDefaultTimeout(4 * 3_600_000);

const HOSTS: Record<string, UpOptions> = {
  "stock-uefi": { image: "stock8", disk: "uefi" },
  bios: { vm: true, disk: "bios" },
  "bios-raid": { vm: true, disk: "bios-raid" },
  "uefi-luks": { vm: true, disk: "uefi-luks" },
};
const WAITING = "waiting to be cloned";
/** It has the clone's name, which says what goes wrong there. */
const SERIAL = "/sys/class/dmi/id/product_serial";
const WATCHDOG = "/sys/class/watchdog/watchdog0";
const SCRIPTS = {
  applications: `[ -e /root/cut ] || { touch /root/cut; sync; echo ${WAITING} > /dev/console; sleep 999; }`,
  // The last thing that happens before the reboot into the new system.
  finalize: `case $(cat ${SERIAL}) in
    initramfs-*) for file in /boot/initramfs-*el9*; do head -c 1M /dev/urandom > $file; done ;;
    hangs-*) touch /root/hang ;;
    *) touch /root/no-disk ;;
  esac; sync`,
};
const HANG_ONCE = `mount -o remount,rw /; rm /root/hang; sync; until grep -qx active ${WATCHDOG}/state; do sleep 1; done
echo 0 > /proc/sys/kernel/panic; echo c > /proc/sysrq-trigger`;
const SHOP_DISK = `! test -e /root/hang || sh /root/hang-once; ! grep -q ^early- ${SERIAL} && test ! -e /root/no-disk`;
const IN_EMERGENCY_SHELL = "It ended in the emergency shell (failed: shop-disk.service";

/** Returns a host that has lost power after its transaction. One upgrade serves all failures, as it takes longest. */
async function upgradeUntilCut(name: string) {
  const host = await Host.up(`emergency-${name}`, HOSTS[name]);
  if (name === "stock-uefi") await installOlderGrub(host);
  await host.writeFile("/root/hang-once", HANG_ONCE);
  await requireAtBoot(host, SHOP_DISK);
  for (const [phase, script] of Object.entries(SCRIPTS)) {
    const run = `await host.run(["sh", "-c", ${JSON.stringify(script)}]);`;
    await addDropIn(host, phase, phase, `id: "SPOIL_${phase.toUpperCase()}", async run({ host }) { ${run} }`);
  }
  const before = await systemState(host);
  // On RAID a try lasts for a share of this, in which the kernel may panic many times.
  await startUpgrade(host, "--no-rehearse", ...(name === "bios-raid" ? ["--boot-timeout", "3m"] : []));
  await host.waitUntil("the end of the transaction", () => host.console().includes(WAITING));
  await host.powerOff();
  return { host, before };
}

async function verdictOf(host: Host, before: SystemState) {
  await host.powerOn();
  const { verdict } = await expectRolledBack(host, before, host.name.endsWith("stock-uefi") ? NEW_GRUB : undefined);
  await host.powerOff();
  console.log(`${host.name}: ${verdict}`);
  return verdict;
}

async function expectDamagedInitramfsUndone(original: Host, before: SystemState, name: string) {
  await using host = await original.clone(`initramfs-${name}`);
  expect(await verdictOf(host, before)).toContain("did not become healthy in 3 tries. None of them left a record");
  const count = (pattern: RegExp) => host.console().match(pattern)?.length ?? 0;
  expect(count(/Rebooting to try it again/g)).toBe(name === "stock-uefi" || name === "bios-raid" ? 2 : 0);
  if (name === "bios-raid") expect(count(/Kernel panic -/g)).toBeGreaterThanOrEqual(3);
  else expect(count(/Kernel panic -/g)).toBe(3);
}

async function expectWatchdogToEndHang(original: Host) {
  await using host = await original.clone("hangs-bios");
  await host.powerOn();
  const report = await waitForEnd(host);
  expect(host.console()).toContain("Kernel panic - not syncing: sysrq");
  expect(report.status).toBe("succeeded");
  expect(diagnosisOf(report, "PASSED_PROBATION")).toBe("It took 2 of 3 boots.");
  expect(await host.run(["cat", `${WATCHDOG}/state`, `${WATCHDOG}/timeout`])).toBe("inactive\n30\n");
}

async function expectFailureBeforeProbationUndone(original: Host, before: SystemState) {
  await using host = await original.clone("early-bios");
  expect(await verdictOf(host, before)).toContain(IN_EMERGENCY_SHELL);
  expect(host.console()).not.toContain("finalize: ");
}

test.concurrent.each(Object.keys(HOSTS))(
  "%s: a failing unit that local-fs.target requires, and a damaged initramfs, each end in the old system",
  async (name) => {
    const { host, before } = await upgradeUntilCut(name);
    await using _ = host;
    if (name === "bios") {
      await expectFailureBeforeProbationUndone(host, before);
      await expectWatchdogToEndHang(host);
    }
    await expectDamagedInitramfsUndone(host, before, name);
    expect(await verdictOf(host, before)).toContain(IN_EMERGENCY_SHELL);
  },
);
