// `npm run test:power`. Without hardware acceleration an upgrade takes many minutes, so each host takes many cuts
// in one run: it must boot by itself after each, and fix a repair that was itself cut short.
import { afterAll, expect, setDefaultTimeout, test } from "bun:test";
import { writesToMoveCoreAside } from "../../../src/host/grub/core-switch.ts";
import { isBlocking } from "../../../src/report/finding.ts";
import { Host } from "../host.ts";
import { offerMenuRewrite } from "../scenarios/boot-scripts.ts";
import { plantOddFiles } from "../scenarios/round-trip.ts";
import type { SystemState } from "../scenarios/steps.ts";
import { belay, expectHealthy, findingsOf, systemState, waitForEnd, without } from "../scenarios/steps.ts";
import { putIntoService, UPGRADE_CHECKS } from "../scenarios/used-host.ts";
import { expectSecureBoot, expectStock, installOlderGrub, NEW_GRUB } from "../stock/scenarios.ts";
import type { VmDisk } from "../vm/layouts.ts";
import { type Cut, type CutPoint, cutAt, type Points, pointsFor, STAGES } from "./power-cuts.ts";

setDefaultTimeout(4 * 3_600_000);

/** The machines take these in turn. */
const SEEDS = (process.env.SEED ?? "1,2,3").split(",");
const MACHINES = ["stock-uefi", "bios", "gives-up", "bios-raid", "uefi-luks"];
const runs: { machine: string; command: string; cuts: Cut[]; status: string }[] = [];

const machineOf = (host: Host) => host.name.slice("power-".length);
const seedOf = (machine: string) => SEEDS[MACHINES.indexOf(machine) % SEEDS.length];
const pointsOf = (host: Host) => pointsFor(`${seedOf(machineOf(host))}/${machineOf(host)}`);

/** As a cut in the middle of GRUB's installer leaves a disk: it boots from the copy of its core, or not at all. */
async function leaveCoreHalfWritten(host: Host, device: string) {
  const start = Buffer.from(await host.run(["sh", "-c", 'head -c 1M "$0" | base64', device]), "base64");
  const code = { sector: start.subarray(0, 440), area: { offset: 512, bytes: start.subarray(512) } };
  for (const { offset, bytes } of [...writesToMoveCoreAside(code), { offset: 1024, bytes: Buffer.alloc(8192, 0xcc) }])
    await host.run(["dd", `of=${device}`, `seek=${offset}`, "oflag=seek_bytes", "conv=fsync"], bytes);
}

/** With GPT, the core is in a partition that fills the second MiB. */
function bootCodeOf(host: Host) {
  const size = machineOf(host) === "bios-raid" ? "2M" : "1M";
  return host.run(["sh", "-c", `for disk in /dev/vd?; do head -c ${size} $disk | md5sum; done`]);
}

async function begin(host: Host, ...command: string[]) {
  expect(await belay(host, ...command, "--yes")).toMatchObject({ code: 3, blocking: [] });
}

/** Returns a host whose upgrade awaits its reboot. */
async function bringUp(disk: VmDisk) {
  const host = await Host.up(`power-${disk}`, { vm: true, disk });
  await putIntoService(host);
  await plantOddFiles(host);
  await offerMenuRewrite(host);
  if (disk === "bios") await leaveCoreHalfWritten(host, "/dev/vda");
  await host.run(["sync"]);
  const [before, oldCode] = [await systemState(host), await bootCodeOf(host)];
  await begin(host, "upgrade", "--no-rehearse");
  return { host, before, oldCode };
}

/** Boots into the command's offline step, and cuts at the points. Returns the report. */
async function goOnWithCuts(host: Host, command: string, points: (CutPoint | CutPoint[])[]) {
  await host.shutDown();
  const from = host.console().length;
  await host.powerOn();
  const cuts = await cutAt(host, points.flat(), from);
  const report = await waitForEnd(host);
  const { status, restoreFailures, cause } = report;
  console.log(`${host.name}: ${command} ended ${status}`, cause ?? "", findingsOf(report).filter(isBlocking));
  expect(restoreFailures).toEqual([]);
  runs.push({ machine: machineOf(host), command, cuts, status });
  return report;
}

/** Two cuts in probation are all that a good upgrade is sure to outlast. */
function fromMigrationsOn(at: Points, ...finalize: CutPoint[]) {
  return [at.migrations(), ...at.boot(2), ...finalize, at.probationBoot(), at.healthCheck()];
}

async function upgrade(host: Host, points: (CutPoint | CutPoint[])[]) {
  expect((await goOnWithCuts(host, "upgrade", points)).status).toBe("succeeded");
  for (const check of Object.values(UPGRADE_CHECKS)) await check(host);
  expect(await host.run(["uname", "-r"])).toContain(".el9.");
  expect(await host.run(["cat", "/proc/cmdline"])).not.toContain("belay");
}

async function expectRestored(host: Host, before: SystemState, staying?: RegExp) {
  await expectHealthy(host, 8);
  expect(without(staying, await systemState(host))).toEqual(without(staying, before));
  expect(await host.run(["cat", "/proc/cmdline"])).toMatch(/^BOOT_IMAGE=\S+\.el8\./);
}

async function rollBack(host: Host, points: CutPoint[][]) {
  await begin(host, "rollback");
  expect((await goOnWithCuts(host, "rollback", points)).status).toBe("rolled-back");
}

type Prepared = Awaited<ReturnType<typeof bringUp>>;

async function upgradeAndRestoreOnBios({ host, before, oldCode }: Prepared, inTransaction: (at: Points) => CutPoint) {
  const at = pointsOf(host);
  const finalize = [at.interimLoader(), at.bootCode(), at.menu()];
  await upgrade(host, [
    at.boot(1),
    at.restorePoint(),
    inTransaction(at),
    at.guard(8),
    fromMigrationsOn(at, ...finalize),
  ]);
  for (const line of (await bootCodeOf(host)).trim().split("\n")) expect(oldCode).not.toContain(line);
  await rollBack(host, [at.guard(14), at.rollback(6)]);
  await expectRestored(host, before);
  expect(await bootCodeOf(host)).toBe(oldCode);
}

test.concurrent("bios-raid, with GPT: upgraded with GRUB on both disks, then restored", async () => {
  const prepared = await bringUp("bios-raid");
  await using _ = prepared.host;
  await upgradeAndRestoreOnBios(prepared, (at) => at.transaction(0.1, 0.3));
});

test.concurrent("uefi-luks, with a /var that the command line does not name: upgraded, then restored", async () => {
  const { host, before } = await bringUp("uefi-luks");
  await using _ = host;
  const at = pointsOf(host);
  await upgrade(host, [at.boot(1), at.restorePoint(), at.packagesMenu(), at.guard(3), fromMigrationsOn(at, at.menu())]);
  await rollBack(host, [at.guard(5), at.rollback(4)]);
  await expectRestored(host, before);
});

test.concurrent("bios: upgraded, then restored; and after three cuts in the transaction, it gives up", async () => {
  const prepared = await bringUp("bios");
  await using _ = prepared.host;
  await using twin = await prepared.host.clone("power-gives-up");
  await upgradeAndRestoreOnBios(prepared, (at) => at.packagesMenu());
  await prepared.host.powerOff();

  const at = pointsOf(twin);
  const attempts = [at.transaction(0.02, 0.1), at.guard(6), at.transaction(0.2, 0.4), at.guard(8), at.packagesMenu()];
  const report = await goOnWithCuts(twin, "upgrade", [at.boot(6), ...attempts, at.guard(14), at.rollback(5)]);
  expect(report.status).toBe("rolled-back");
  await expectRestored(twin, prepared.before);
});

test.concurrent("stock-uefi, with Secure Boot and SELinux: upgraded, then restored", async () => {
  await using host = await Host.up("power-stock-uefi", { image: "stock8", disk: "uefi" });
  await installOlderGrub(host);
  const [before, at] = [await systemState(host), pointsOf(host)];
  await begin(host, "upgrade", "--no-rehearse");
  const transaction = [...at.boot(1), at.restorePoint(), at.transaction(0.05, 0.2), ...at.guard(4)];
  const report = await goOnWithCuts(host, "upgrade", [transaction, fromMigrationsOn(at, at.menu(), at.labels())]);
  await expectStock(host, 9, report);
  await rollBack(host, [at.guard(8), at.rollback(3)]);
  await expectRestored(host, before, NEW_GRUB);
  await expectSecureBoot(host);
});

afterAll(() => {
  const stages = Object.keys(STAGES);
  const count = (cuts: Cut[], wanted: string) => cuts.filter(({ stage }) => stage === wanted).length;
  const rows = runs.map(({ machine, command, cuts, status }) => [
    ...[machine, seedOf(machine), command],
    ...stages.map((stage) => count(cuts, stage) || ""),
    status,
  ]);
  for (const row of [["Machine", "Seed", "Command", ...stages, "End"], ...rows]) console.log(`| ${row.join(" | ")} |`);
  const all = runs.flatMap(({ cuts }) => cuts);
  expect(all.length).toBeGreaterThanOrEqual(100);
  expect(stages.filter((stage) => count(all, stage) === 0)).toEqual([]);
});
