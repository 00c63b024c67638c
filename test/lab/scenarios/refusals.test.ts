import { afterAll, afterEach, beforeAll, expect, setDefaultTimeout, test } from "bun:test";
import { FAULTS, type Fault, MISSING_REQUIREMENT } from "../faults.ts";
import { FAULT_PACKAGES } from "../fixtures.ts";
import { Host } from "../host.ts";
import { labKey } from "../rpm/keys.ts";
import { addDropIn, BELAY, belay, expectHealthy, findingsOf, startUpgrade, systemState, waitForEnd } from "./steps.ts";

setDefaultTimeout(900_000);

let host: Host;
let before: Awaited<ReturnType<typeof systemState>>;
beforeAll(async () => {
  host = await Host.up("refusals");
  before = await systemState(host);
});
afterEach(async () => {
  for (const fault of FAULTS) await host.setFault(fault as Fault, false);
});
afterAll(() => host?.down());

/** Returns the diagnosis of the one finding that blocks. */
async function expectRefusal(id: string, ...faults: Fault[]) {
  for (const fault of faults) await host.setFault(fault);
  const { code, blocking } = await belay(host, "upgrade", "--yes", "--reboot");
  expect(blocking.map((finding) => finding.id)).toEqual([id]);
  expect(code).toBe(2);
  expect(await systemState(host)).toEqual(before);
  return blocking[0]?.diagnosis;
}

test("a dead repository is named, and the host is as it was", async () => {
  expect(await expectRefusal("FOUND_UNREACHABLE_REPOSITORY", "dead-repository")).toMatch(/^\S*9\S*: .*503/s);
});

test("an unsolvable transaction names what is missing, and the host is as it was", async () => {
  expect(await expectRefusal("FAILED_TO_SOLVE_TRANSACTION", "unsolvable")).toContain(
    `nothing provides ${MISSING_REQUIREMENT}`,
  );
});

test("packages with a foreign signature or none are named, though the data says gpgcheck=0", async () => {
  const lines = (await expectRefusal("FOUND_BAD_SIGNATURES", "unknown-key", "unsigned"))?.split("\n");
  const stranger = (await labKey("unknown")).id.slice(-8);
  expect(lines).toEqual([
    expect.stringMatching(
      `^${FAULT_PACKAGES["unknown-key"]}-.*almalinux9-appstream, is signed by the key \\w*${stranger}`,
    ),
    expect.stringMatching(`^${FAULT_PACKAGES.unsigned}-.* is not signed$`),
  ]);
});

test("the rehearsal catches a failing package script, with the host untouched", async () => {
  expect(await expectRefusal("FAILED_TRANSACTION", "failing-pre")).toStartWith(
    `${FAULT_PACKAGES["failing-pre"]}: %pre failed`,
  );
  expect(host.bootCount()).toBe(1);
});

test("without the rehearsal, the same script makes the host restore itself", async () => {
  await host.setFault("failing-pre");
  await startUpgrade(host, "--no-rehearse");
  const report = await waitForEnd(host);
  expect(report).toMatchObject({ status: "rolled-back", cause: expect.stringContaining("RUN_TRANSACTION") });
  expect(findingsOf(report).find(({ id }) => id === "FAILED_TRANSACTION")?.diagnosis).toContain("%pre failed");
  await expectHealthy(host, 8);
  expect(await systemState(host)).toEqual(before);
});

test("a rollback after the reboot was prepared leaves no boot entry, trigger or unit", async () => {
  expect((await belay(host, "upgrade", "--yes", "--no-rehearse")).code).toBe(3);
  await host.run(["ls", "/system-update", "/boot/grub2/custom.cfg", "/etc/systemd/system/belay-offline.service"]);
  expect(await belay(host, "rollback")).toMatchObject({ code: 0, report: { status: "rolled-back" } });
  expect(await systemState(host)).toEqual(before);
  expect(await host.reboot()).toBe("running");
});

test("killed with the new release in place and os-release missing, the host rolls back", async () => {
  const sabotage = `await host.run(["cp", "/etc/hostname", "/usr/share/migrated"]); await Bun.sleep(1500);
await host.remove("/etc/os-release"); process.kill(process.pid, "SIGKILL");`;
  await addDropIn(host, "die", "applications", `id: "DIE", async run({ host }) { ${sabotage} }`);
  const withDropIn = await systemState(host);
  await startUpgrade(host, "--no-rehearse");
  expect(await waitForEnd(host)).toMatchObject({ status: "rolled-back" });
  await expectHealthy(host, 8);
  expect(await systemState(host)).toEqual(withDropIn);
  // The guard must know a command's file for the upgrade's own, though the offline step never ended.
  expect(await host.run(["find", "/var/lib/belay/runs", "-path", "*/usr/share/migrated"])).toBe("");
  await host.run(["rm", "-r", "/etc/belay"]);
});

test("a German locale that is not installed changes nothing, and odd bytes in a header stop nothing", async () => {
  const plan = [BELAY, "plan", "--json"];
  const plain = await host.run(plan);
  expect(await host.run(["env", "LANGUAGE=de", "LANG=de_DE.UTF-8", "LC_ALL=de_DE.UTF-8", ...plan])).toBe(plain);
  const { code, findings } = await belay(host, "action", "run", "PLAN_PACKAGES");
  expect(code).toBe(0);
  expect(findings.find(({ id }) => id === "FOUND_UNSIGNED_PACKAGES")?.diagnosis).toMatch(
    /local-latin1: unsigned.*local-tool: unsigned/s,
  );
});
