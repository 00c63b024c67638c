import { expect, test } from "bun:test";
import { guardAgainstRevocation, noteLoaders } from "../../../src/actions/boot/revocation.ts";
import { changes } from "../../../src/backup/changes.ts";
import { defineAction } from "../../../src/engine/definition/action.ts";
import { hostTree } from "../support/run-on-tree.ts";

const VARIABLES = "/sys/firmware/efi/efivars";
const [GRUB, SHIM, MENU] = ["grubx64.efi", "shimx64.efi", "grub.cfg"].map((name) => `/boot/efi/EFI/centos/${name}`);
const loader = (rows: string) => `MZ\0sbat,1,SBAT Version,sbat,1,url\n${rows},Vendor,name,1,url\n\0grub,0\n`;
const OLD = { [GRUB]: loader("grub,3"), [SHIM]: loader("shim,4"), [MENU]: "old" };
const NEW = { [GRUB]: loader("grub,5"), [SHIM]: `${loader("shim,4")}16`, [MENU]: "new" };

const firmware = (level: string) => ({
  [`${VARIABLES}/SecureBoot-8be4df61-93ca-11d2-aa0d-00e098032b8c`]: "\x06\0\0\0\x01",
  [`${VARIABLES}/SbatLevelRT-605dab50-e046-4300-abb6-3dd810dd8b23`]: `\x06\0\0\0sbat,1,2025021800\nshim,4\n${level}\n`,
});

const transaction = defineAction({
  id: "REPLACE_LOADERS",
  title: "Replace the loaders",
  async run({ host, backup }) {
    await backup.push(changes.directory("/boot/efi"));
    for (const [path, text] of Object.entries(NEW)) await host.writeFile(path, text);
  },
});

test.each([
  ["the old ones come back while the firmware accepts them", "grub,3", OLD],
  ["both new ones stay once it refuses the old GRUB", "grub,5", { ...NEW, [MENU]: "old" }],
])("in a rollback %s", async (_, level, expected) => {
  const { host, run, undo } = hostTree({
    files: {
      ...OLD,
      "/boot/efi/EFI/other/grubx64.efi": loader("grub,1"),
      ...firmware(level),
    },
  });
  await run(noteLoaders, transaction, guardAgainstRevocation);
  expect(await undo()).toEqual([]);
  for (const [path, text] of Object.entries(expected)) expect(await host.readFile(path)).toBe(text);
});

test("the old shim comes back beside a new GRUB where it starts one in the copy", async () => {
  const copies = { "/boot/efi/EFI/belay/shimx64.efi": OLD[SHIM], "/boot/efi/EFI/belay/grubx64.efi": NEW[GRUB] };
  const { host, run, undo } = hostTree({
    files: { ...OLD, ...copies, ...firmware("grub,5") },
  });
  await run(noteLoaders, transaction, guardAgainstRevocation);
  expect(await undo()).toEqual([]);
  expect([await host.readFile(SHIM), await host.readFile(GRUB)]).toEqual([OLD[SHIM], NEW[GRUB]]);
});
