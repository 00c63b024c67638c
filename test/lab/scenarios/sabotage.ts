// Faults that show only on the new release, as the host's own files bring them about.

import { expect } from "bun:test";
import type { Host } from "../host.ts";
import { belay, expectHealthy, type SystemState, startUpgrade, systemState, waitForEnd, without } from "./steps.ts";

/** A unit that local-fs.target requires, and that does `onNewRelease` on release 9. */
export async function requireAtBoot(host: Host, onNewRelease: string) {
  const unit = `[Unit]
DefaultDependencies=no
Before=local-fs.target
[Service]
Type=oneshot
RemainAfterExit=yes
TimeoutStartSec=0
ExecStart=/bin/sh -c 'if grep -q el9 /etc/os-release; then ${onNewRelease}; fi'
[Install]
RequiredBy=local-fs.target
`;
  await host.writeFile("/etc/systemd/system/shop-disk.service", unit);
  await host.run(["systemctl", "enable", "shop-disk.service"]);
}

/** Waits for the old system to come back. Returns what `belay status` says. */
export async function expectRolledBack(host: Host, before: SystemState, staying?: RegExp) {
  const report = await waitForEnd(host);
  expect(report).toMatchObject({ status: "rolled-back", restoreFailures: [], regressions: [] });
  await expectHealthy(host, 8);
  expect(without(staying, await systemState(host))).toEqual(without(staying, before));
  return { verdict: (await belay(host, "status")).report.verdict, report };
}

/** Upgrades with nobody there, and expects the old system back. */
export async function expectUnattendedRollback(host: Host, ...options: string[]) {
  const before = await systemState(host);
  await startUpgrade(host, "--no-rehearse", ...options);
  return expectRolledBack(host, before);
}
