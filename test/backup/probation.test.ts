import { expect, test } from "bun:test";
import {
  grantAnotherTry,
  readProbation,
  readUnproven,
  writeProbation,
  writeUnproven,
} from "../../src/backup/probation/state.ts";
import { passWatchedBoot, watchThisBoot } from "../../src/backup/probation/unproven.ts";
import { deleteEntriesFor } from "../../src/host/efi-variables.ts";
import { Host } from "../../src/host/host.ts";
import { treeWith } from "../support/host-tree.ts";

const variable = (name: string) => `/sys/firmware/efi/efivars/${name}-8be4df61-93ca-11d2-aa0d-00e098032b8c`;
const hex = async (host: Host, name: string) => (await host.readBytes(variable(name))).toString("hex");
const ticket = { variable: "belay_tries_1", file: "/boot/efi/belay-ticket-1", offsets: [] };
const PROBATION = { stores: [], tries: 3, timeoutSeconds: 900, ticket, renewals: 0 };

async function grants(host: Host, bootNext?: string) {
  await writeProbation(host, { ...PROBATION, bootNext });
  let count = 0;
  while (await grantAnotherTry(host, await readProbation(host))) count++;
  return count;
}

test("behind the old loaders, the guard has the firmware boot the new ones for each try but the first", async () => {
  const host = new Host(treeWith({ [variable("BootOrder")]: "" }));
  expect(await grants(host, "010A")).toBe(2);
  expect(await hex(host, "BootNext")).toBe("070000000a01");
});

test("the guard grants no try where GRUB has counted them, or the firmware's variables are out of reach", async () => {
  expect(await grants(new Host(treeWith({ [variable("BootOrder")]: "" })))).toBe(0);
  expect(await grants(new Host(treeWith({})), "0001")).toBe(0);
});

test("only the entries for the copy leave the firmware's order", async () => {
  const host = new Host(treeWith({}));
  for (const [number, folder] of Object.entries({ "0001": "centos", "000A": "BELAY", "0100": "belayer" }))
    await host.writeFile(variable(`Boot${number}`), Buffer.from(`..\\EFI\\${folder}\\shimx64.efi`, "utf16le"));
  await host.writeFile(variable("BootOrder"), Buffer.from("070000000a0000010100", "hex"));
  for (const _ of ["once", "again"]) deleteEntriesFor(host, "belay");
  expect(await hex(host, "BootOrder")).toBe("0700000000010100");
  expect(await host.readDirectory("/sys/firmware/efi/efivars")).toHaveLength(3);
});

const UNPROVEN = { stores: [], tries: 3, timeoutSeconds: 900, boots: 0 };

test("before probation, the guard watches three boots in a row, and one that reaches belay begins the count anew", async () => {
  const host = new Host(treeWith({ "/proc/sys/kernel/panic": "0" }));
  await writeUnproven(host, UNPROVEN);
  const boot = async () => watchThisBoot(host, await readUnproven(host));
  expect([await boot(), await boot(), await boot()]).toEqual([true, true, true]);
  await passWatchedBoot(host);
  expect([await boot(), await boot(), await boot(), await boot()]).toEqual([true, true, true, false]);
  expect(await host.readFile("/proc/sys/kernel/panic")).toBe("10");
  expect(await host.readFile("/run/systemd/system/sysinit.target.wants/belay-probation.service")).toContain(
    "ConditionPathExists=/.belay/unproven.json",
  );
});
