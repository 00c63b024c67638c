// One host goes through all of it in order, since each upgrade takes a minute.
import { afterAll, beforeAll, describe, expect, setDefaultTimeout, test } from "bun:test";
import { CONFIG_FILE } from "../fixtures.ts";
import { Host } from "../host.ts";
import { expectLiveBootFilesUntouched, offerBootScript } from "./boot-scripts.ts";
import { expectRollbackTo, plantOddFiles } from "./round-trip.ts";
import { BELAY, belay, findingsOf, startUpgrade, systemState, waitForEnd, waitForTransaction } from "./steps.ts";
import { putIntoService, UPGRADE_CHECKS } from "./used-host.ts";
import { expectVerifiedHost } from "./verification.ts";

setDefaultTimeout(900_000);

let host: Host;
let before: Awaited<ReturnType<typeof systemState>>;
beforeAll(async () => {
  host = await Host.up("upgrade");
  await putIntoService(host);
  await plantOddFiles(host);
  await offerBootScript(host);
  before = await systemState(host);
});
afterAll(() => host?.down());

describe("an upgrade from EL 8 to EL 9", () => {
  test("rehearses, and succeeds after two reboots that its unit resumes", async () => {
    await startUpgrade(host);
    const report = await waitForEnd(host);
    expect(report).toMatchObject({ status: "succeeded", canRollBack: true });
    expect(host.bootCount()).toBe(3);
    const diagnosis = (id: string) => findingsOf(report).find((finding) => finding.id === id)?.diagnosis;
    expect(diagnosis("FORESAW_CONFIG_COPIES")).toBe(`${CONFIG_FILE}.rpmnew`);
    expect(diagnosis("REHEARSED_TRANSACTION")).toMatch(/It took \d+ s.*\nIt wrote [\d.]+ MiB to \/\./);
    expect(findingsOf(report).filter(({ id }) => id === "FOUND_UNGUARDED_BOOT_SCRIPT")).toMatchObject([
      { diagnosis: "A script of lab-present calls /usr/sbin/grub2-mkconfig." },
    ]);
    const removals = report.packages.filter(({ operation }) => operation === "remove");
    expect(removals).not.toBeEmpty();
    expect(removals.filter(({ reason }) => !reason)).toEqual([]);
    expect(host.console()).toMatch(/transaction: Replace the packages \d+\/\d+ /);
  });

  for (const [what, check] of Object.entries(UPGRADE_CHECKS)) test(what, () => check(host));

  test("no package's script writes the live boot code or menu", () => expectLiveBootFilesUntouched(host));

  test("verification raises no false alarm, and the old signing key is gone", () => expectVerifiedHost(host));

  test("status shows the space that the restore point holds", async () => {
    expect(await host.run([BELAY, "status"])).toMatch(/Backups: +\d{3}(\.\d)? MiB/);
  });
});

test("a rollback brings back the old system, and keeps the data written since", () => expectRollbackTo(host, before));

describe("the same host upgrades again, with a power cut in the transaction", () => {
  test("and resumes although the release package was swapped and os-release is missing", async () => {
    await startUpgrade(host, "--no-rehearse");
    await waitForTransaction(host, 0.2);
    await host.waitUntil("the new release package", async () =>
      (await host.run(["cat", "/etc/os-release"])).includes("el9"),
    );
    await host.run(["sh", "-c", "pkill -STOP -f '[d]nf/main.py' && rm /etc/os-release"]);
    await host.cut();
    expect(await waitForEnd(host)).toMatchObject({ status: "succeeded" });
    expect(host.console().match(/belay: Restoring the old system on \//g)).toHaveLength(2);
  });

  for (const [what, check] of Object.entries(UPGRADE_CHECKS)) test(what, () => check(host));

  test("commit frees the restore point, and a rollback is then refused", async () => {
    await host.run([BELAY, "commit"]);
    expect(
      await host.run(["sh", "-c", "ls -d /.belay /boot/belay /var/lib/belay/runs/*/backups 2>/dev/null; true"]),
    ).toBe("");
    expect(await belay(host, "rollback", "--yes")).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("was committed"),
    });
  });
});
