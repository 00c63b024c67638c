// Upgrades that never become healthy end rolled back, with nobody at the console.
import { afterAll, beforeAll, expect, setDefaultTimeout, test } from "bun:test";
import { Host } from "../host.ts";
import { diagnosisOf } from "./conversion.ts";
import { expectRolledBack, expectUnattendedRollback, requireAtBoot } from "./sabotage.ts";
import { addDropIn, belayThenReboot, startUpgrade, systemState, waitForEnd } from "./steps.ts";

setDefaultTimeout(900_000);

let host: Host;
beforeAll(async () => {
  host = await Host.up("unattended");
});
afterAll(() => host?.down());

test("a unit that local-fs.target requires fails, or hangs", async () => {
  // The first boot hangs, and the others fail.
  await requireAtBoot(host, "test -e /var/tmp/hung || { touch /var/tmp/hung; sleep 999; }; echo no shop disk; exit 1");
  const { verdict, report } = await expectUnattendedRollback(host, "--boot-timeout", "4s");
  await host.run(["sh", "-c", "systemctl disable shop-disk; rm /var/tmp/hung"]);
  expect(verdict).toMatch(
    /did not become healthy in 3 tries\. It ended in the emergency shell \(failed: shop-disk\.service/,
  );
  expect(diagnosisOf(report, "FAILED_BOOTS_ON_PROBATION")).toMatch(
    /^Failed boot 1: It did not reach the health check within 4 s \(still starting: shop-disk\.service\).*Failed boot 3: .*no shop disk/s,
  );
});

test("that unit fails after a power cut, before probation has begun", async () => {
  await requireAtBoot(host, "exit 1");
  const wait = `await host.run(["sh", "-c", "echo packages replaced >/dev/console; sleep 999"]);`;
  await addDropIn(host, "wait", "applications", `id: "WAIT", async run({ host }) { ${wait} }`);
  const before = await systemState(host);
  await startUpgrade(host, "--no-rehearse", "--boot-timeout", "4s");
  await host.waitUntil("the end of the transaction", () => host.console().includes("packages replaced"));
  await host.powerOff();
  await host.powerOn();
  const { verdict, report } = await expectRolledBack(host, before);
  await host.run(["sh", "-c", "systemctl disable shop-disk; rm -r /etc/belay"]);
  expect(verdict).toMatch(/in 3 tries\. It ended in the emergency shell \(failed: shop-disk\.service/);
  expect(diagnosisOf(report, "FAILED_BOOTS_ON_PROBATION")).toContain("Failed boot 3: ");
});

test("a package's script hangs", async () => {
  await host.setFault("hanging-post");
  const { verdict, report } = await expectUnattendedRollback(host, "--silence-timeout", "6s");
  await host.setFault("hanging-post", false);
  expect(verdict).toContain("The package transaction hung");
  expect(diagnosisOf(report, "FOUND_HUNG_TRANSACTION")).toMatch(
    /came to lab-canary-script\. .*\n.*rpm-tmp.*\nsleep 999$/,
  );
});

test("another command hangs in the offline boot", async () => {
  const probe = `defineAction({ id: "PROBE", title: "Probe", async run({ host }) { await host.run(["sleep", "999"]); } })`;
  const phases = `{ id: "prepare", reboot: "offline", actions: [] }, { id: "work", actions: [${probe}] }`;
  await host.writeFile(
    "/root/machine.ts",
    `import { defineAction, defineMachine } from "belay"; export default defineMachine({ id: "probe", phases: [${phases}] });`,
  );
  await belayThenReboot(host, "run", "/root/machine.ts", "--yes", "--silence-timeout", "2s");
  const report = await waitForEnd(host);
  expect(report).toMatchObject({ status: "rolled-back", cause: "PROBE: A command hung" });
  expect(diagnosisOf(report, "FOUND_HUNG_COMMAND")).toBe(
    "`sleep 999` showed no output, processor time or I/O for 2 s. These were ended:\nsleep 999",
  );
});

test("pam.d/sshd names a module that is gone", async () => {
  // In no package's list and in no PAM file until the transaction is over, so that no check can foresee it.
  const edit = `await backup.push(changes.file("/etc/pam.d/sshd"));
await host.writeFile("/etc/pam.d/sshd", (await host.readFile("/etc/pam.d/sshd")) + "session required pam_gone.so\\n");`;
  await addDropIn(host, "pam", "applications", `id: "EDIT_PAM", async run({ host, backup }) { ${edit} }`);
  const { verdict, report } = await expectUnattendedRollback(host);
  await host.run(["rm", "-r", "/etc/belay"]);
  expect(verdict).toContain("An administrator can no longer log in");
  expect(diagnosisOf(report, "LOST_LOGIN")).toMatch(/^root could log in.*pam_open_session/s);
});

test("a first boot that checks a disk for long, and loses power once, is not rolled back", async () => {
  await host.run(["cp", "/bin/sleep", "/var/tmp/fsck.slow"]);
  await requireAtBoot(host, "echo checking the disk >/dev/console; /var/tmp/fsck.slow 12");
  await startUpgrade(host, "--no-rehearse", "--boot-timeout", "10s");
  await host.waitUntil("the disk check", () => host.console().includes("checking the disk"));
  await host.cut();
  const report = await waitForEnd(host);
  expect(report.status).toBe("succeeded");
  expect(diagnosisOf(report, "PASSED_PROBATION")).toBe("It took 2 of 3 boots.");
  expect(
    await host.run([
      "sh",
      "-c",
      "find /etc /boot /.belay -name '*probation*' -o -name 'unproven*' -o -name 'ticket-*' -o -name custom.cfg",
    ]),
  ).toBe("");
});
