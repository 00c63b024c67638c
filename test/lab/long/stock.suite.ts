// `npm run test:stock`: hosts with Berkeley DB, BLS, enforcing SELinux and Secure Boot. No run here has an override.
import { afterAll, expect, setDefaultTimeout, test } from "bun:test";
import type { Report } from "../../../src/report/report.ts";
import { Host } from "../host.ts";
import { REPOSITORY_URL } from "../releases.ts";
import { defineRockyMirror, diagnosisOf, expectDistribution, TO_ROCKY } from "../scenarios/conversion.ts";
import { comparableState, expectSwitched } from "../scenarios/staging.ts";
import { belay, belayThenReboot, succeed, systemState, waitForEnd, waitForTransaction } from "../scenarios/steps.ts";
import { addLocalPolicy, expectLocalPolicy } from "../stock/local-policy.ts";
import { countRefusedLabels, refuseLabelsInGuard } from "../stock/refused-labels.ts";
import {
  bootEntries,
  expectLaterKernelToBoot,
  expectQuietTrial,
  expectSecureBoot,
  expectStock,
  expectStockWayBack,
  installOlderGrub,
  kernelArguments,
  NEW_GRUB,
  prepareFor10,
} from "../stock/scenarios.ts";

setDefaultTimeout(4 * 3_600_000);

async function expectOn9(host: Host, report: Report) {
  await expectStock(host, 9, report);
  await expectLocalPolicy(host);
  expect(diagnosisOf(report, "LOST_LOCAL_SELINUX_POLICY")).toMatch(/^The module netboot, of priority 400: [^\n]+$/);
  expect(await host.run(["rpm", "-q", "podman"])).toBe("podman-5.0-1.el9.noarch\n");
}

async function goOnTo10(host: Host, words: string[], ...options: string[]) {
  await prepareFor10(host);
  await expectStock(host, 10, await succeed(host, "upgrade", ...options));
  await expectLocalPolicy(host);
  await expectLaterKernelToBoot(host, words);
}

// A rehearsal adds half to the time, so each release has it on one firmware only.
test.concurrent("stock8 goes to 9 and on to 10 on BIOS", async () => {
  await using host = await Host.up("stock-bios", { image: "stock8", releases: ["el10"] });
  await addLocalPolicy(host);
  const words = await kernelArguments(host);
  await expectOn9(host, await succeed(host, "upgrade"));
  expect(host.bootCount()).toBe(3);
  await goOnTo10(host, words, "--no-rehearse");
});

const stateOf = (host: Host) => comparableState(host, /^\/etc\/hostname$/);

async function upgradeWithSecureBoot() {
  const host = await Host.up("stock-uefi", { image: "stock8", disk: "uefi", releases: ["el10"] });
  await addLocalPolicy(host);
  await installOlderGrub(host);
  const [before, words, entries] = [await systemState(host), await kernelArguments(host), await bootEntries(host)];
  await belayThenReboot(host, "upgrade", "--yes", "--no-rehearse");
  await waitForTransaction(host, 0.4);
  await host.powerOff();
  await host.powerOn();
  await expectOn9(host, await waitForEnd(host));
  expect(await bootEntries(host)).toEqual(entries);
  return { host, before, words, entries, state: await stateOf(host) };
}

/** Two tests need this upgrade, and it takes a quarter of an hour. */
let secureUpgrade: ReturnType<typeof upgradeWithSecureBoot>;
function upgradedWithSecureBoot() {
  secureUpgrade ??= upgradeWithSecureBoot();
  return secureUpgrade;
}
afterAll(async () => (await secureUpgrade)?.host[Symbol.asyncDispose]());

test.concurrent("with Secure Boot, stock8 goes to 9 through a power cut, and from there back or on to 10", async () => {
  const { host, before, words, entries } = await upgradedWithSecureBoot();
  await using twin = await host.clone("stock-uefi-back");
  await twin.powerOn();
  await twin.waitForBoot(1);
  const report = await expectStockWayBack(twin, 8, before, NEW_GRUB);
  expect(twin.console()).toContain("Restoring the old system on /");
  expect(diagnosisOf(report, "KEPT_NEW_BOOT_LOADERS")).toContain("grub is of generation 4, and the firmware wants 5");
  await expectLocalPolicy(twin);
  await expectSecureBoot(twin);
  expect(await bootEntries(twin)).toEqual(entries);
  await twin.powerOff();

  await host.powerOn();
  await host.waitForBoot(1);
  await goOnTo10(host, words);
  await expectSecureBoot(host);
  await host.powerOff();
});

test.concurrent("a staged upgrade with Secure Boot takes two reboots, and equals an ordinary one", async () => {
  await using host = await Host.up("stock-staged", { image: "stock8", disk: "uefi" });
  await addLocalPolicy(host);
  const report = await succeed(host, "upgrade", "--staged");
  await expectSwitched(host, report);
  await expectOn9(host, report);
  await expectSecureBoot(host);
  expect(host.bootCount()).toBe(3);
  const state = await stateOf(host);
  await host.powerOff();
  expect(state).toEqual((await upgradedWithSecureBoot()).state);
});

test.concurrent("stock7 goes to 8, with the switch to BLS, and back with a guard that can set no label", async () => {
  await using host = await Host.up("stock-7", { image: "stock7" });
  await addLocalPolicy(host);
  const before = await systemState(host);
  const options = ["--target-os", "almalinux", "--fix", "all", "--vault", `${REPOSITORY_URL}/vault`];
  await expectStock(host, 8, await succeed(host, "upgrade", ...options));
  expect(await host.run(["cat", "/boot/grub2/grub.cfg"])).toMatch(/^blscfg$/m);
  await expectLocalPolicy(host);
  await refuseLabelsInGuard(host);
  await expectStockWayBack(host, 7, before);
  expect(countRefusedLabels(host)).toBeGreaterThan(0);
});

test.concurrent("nothing blocks on an untouched stock9, in the checks or in the trial", async () => {
  await using host = await Host.up("stock-9", { image: "stock9" });
  const { code, report, blocking } = await belay(host, "analyze", "--rehearse");
  expect({ code, blocking }).toEqual({ code: 0, blocking: [] });
  expectQuietTrial(report);
});

test.concurrent("a cloud image, whose menu is hand-written and whose machine id was reset, goes to 9 and back", async () => {
  await using host = await Host.up("stock-cloud", { image: "stock8", disk: "cloud" });
  const before = await systemState(host);
  await expectStock(host, 9, await succeed(host, "upgrade", "--no-rehearse"));
  await expectStockWayBack(host, 8, before);
});

test.concurrent("stock8 converts to Rocky Linux, and back", async () => {
  await using host = await Host.up("stock-rocky", { image: "stock8", releases: ["rocky8"] });
  await defineRockyMirror(host);
  const before = await systemState(host);
  await expectStock(host, 8, await succeed(host, "convert", "--no-rehearse", ...TO_ROCKY));
  await expectDistribution(host, "rocky", "8.10");
  await expectStockWayBack(host, 8, before);
});
