// `npm run test:uefi-conversion`: a change of distribution, with real firmware.
import { expect, setDefaultTimeout, test } from "bun:test";
import { Host } from "../host.ts";
import { ROCKY8 } from "../releases.ts";
import { defineRockyMirror, expectDistribution, TO_ROCKY } from "../scenarios/conversion.ts";
import { expectWayBack, succeed, systemState } from "../scenarios/steps.ts";

setDefaultTimeout(7_200_000);

test("a conversion of a UEFI machine, whose firmware is pointed at the new boot loader", async () => {
  await using host = await Host.up("uefi-conversion", { disk: "uefi-luks" });
  await defineRockyMirror(host);
  const loaders = async () => (await host.run(["efibootmgr", "-v"])).match(/\\EFI\\\w+/g);
  const before = await systemState(host);
  expect(await loaders()).toEqual(["\\EFI\\almalinux"]);
  await succeed(host, "convert", "--no-rehearse", ...TO_ROCKY);
  await expectDistribution(host, "rocky", "8.10");
  // The lab's vendors ship the same bytes as their kernel, so only the file that was booted tells them apart.
  const booted = /^BOOT_IMAGE=(\S+)/.exec(await host.run(["cat", "/proc/cmdline"]))[1];
  expect(await host.run(["rpm", "-qf", "--qf", "%{VENDOR}", `/boot${booted}`])).toBe(ROCKY8.distribution.vendor);
  expect(await host.run(["efibootmgr", "-v"])).toMatch(/^BootCurrent: (\w{4})$.*^Boot\1\* Rocky/ms);
  expect(await loaders()).toEqual(["\\EFI\\rocky"]);
  await expectWayBack(host, before);
  expect(await loaders()).toEqual(["\\EFI\\almalinux"]);
});
