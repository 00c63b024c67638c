import { expect, test } from "bun:test";
import { Host } from "../../src/host/host.ts";
import { feedWatchdog, isWatchdogInUse } from "../../src/host/watchdog.ts";
import { treeWith } from "../support/host-tree.ts";

/** The device is a plain file here. `npm run test:probation` has a real one. */
function hostWith(attributes: Record<string, string> = {}, more: Record<string, string> = {}) {
  const all = Object.entries({ nowayout: "0", state: "inactive", timeout: "30", ...attributes });
  const files = Object.fromEntries(all.map(([name, value]) => [`/sys/class/watchdog/watchdog0/${name}`, `${value}\n`]));
  return new Host(treeWith({ ...files, "/dev/watchdog": "", "/dev/watchdog0": "", ...more }));
}

test("a watchdog is in use where any is active, or where its driver does not tell", async () => {
  expect(await isWatchdogInUse(hostWith())).toBe(false);
  expect(await isWatchdogInUse(new Host(treeWith({})))).toBe(false);
  expect(await isWatchdogInUse(hostWith({}, { "/sys/class/watchdog/watchdog1/state": "active\n" }))).toBe(true);
  expect(await isWatchdogInUse(new Host(treeWith({ "/dev/watchdog": "" })))).toBe(true);
});

test.each([{ nowayout: "1" }, { state: "active" }, { timeout: "10" }, { timeout: "" }])(
  "one with %p is left alone",
  async (attributes) => expect(await feedWatchdog(hostWith(attributes))).toBeUndefined(),
);

test("one that was fed is stopped with the magic character", async () => {
  const host = hostWith();
  (await feedWatchdog(host))();
  expect(await host.readFile("/dev/watchdog0")).toMatch(/^\.*V$/);
});
