// What a command wrote after the transaction is the upgrade's work, however many processes the offline step took.

import { expect, test } from "bun:test";
import { UpgradedTree } from "./upgraded-tree.ts";

const command = (script: string) => `await Bun.$\`bash -ec \${${JSON.stringify(script)}}\`.cwd(host.root).nothrow();`;
/** As grub2-install does, it writes past belay. */
const INSTALL = command("mkdir boot/grub; echo new > boot/grub/normal.mod; echo new > usr/lib/cache");
const KILL_ONCE = "[ -e ../killed ] || { touch ../killed; kill -KILL $PPID; sleep 5; }";

function bootOffline(tree: UpgradedTree, wrapper: string[] = []) {
  tree.reboot();
  return tree.belay(["resume", "--offline"], { wrapper });
}

/** Killed in the last action, after which somebody writes a file from a rescue shell. */
async function cutShort(lastScript = KILL_ONCE) {
  const tree = await UpgradedTree.make({ later: INSTALL, lastOffline: command(lastScript) });
  expect((await bootOffline(tree)).code).toBe(137);
  await Bun.sleep(100);
  tree.write("/boot/grub/mine.cfg", "mine");
  return tree;
}

async function finish(tree: UpgradedTree) {
  await Bun.sleep(100);
  expect((await bootOffline(tree)).code).toBe(3);
  tree.reboot();
  expect(await tree.json(["resume"])).toMatchObject({ status: "succeeded" });
}

async function expectOnlyMineKept(tree: UpgradedTree) {
  expect(await tree.rollBack()).toMatchObject({ status: "rolled-back" });
  expect(tree.kept()).toEqual({ "/boot/grub/mine.cfg": "mine" });
}

test("the work of an action that ended before a cut is not kept, and a person's file from after it is", async () => {
  using tree = await cutShort();
  await finish(tree);
  await expectOnlyMineKept(tree);
});

test("the same holds for a rollback of the interrupted run", async () => {
  using tree = await cutShort();
  await expectOnlyMineKept(tree);
});

test("the same holds for the work of the action that was cut, which does not do it again", async () => {
  using tree = await cutShort(`[ -e boot/font ] || { echo new > boot/font; sleep 2; }; ${KILL_ONCE}`);
  await finish(tree);
  await expectOnlyMineKept(tree);
});

test("after a cut in the seal itself, the next process seals that work for the guard", async () => {
  using tree = await UpgradedTree.make({ later: INSTALL, lastOffline: "" });
  // Nothing lists the new folder before the seal does.
  const killer = ["strace", "-o", "/dev/null", "-P", tree.path("/boot/grub"), "-e", "inject=getdents64:signal=KILL"];
  expect((await bootOffline(tree, killer)).code).toBe(137);
  await finish(tree);
  expect((await tree.runGuard()).code).toBe(0);
  expect([tree.sh("ls boot"), tree.kept()]).toEqual(["vmlinuz-1\n", {}]);
});

test("a person's edit of a file that the upgrade wrote before the cut is kept", async () => {
  using tree = await cutShort();
  tree.write("/boot/grub/normal.mod", "patched");
  await finish(tree);
  await tree.rollBack();
  expect(tree.kept()).toEqual({ "/boot/grub/mine.cfg": "mine", "/boot/grub/normal.mod": "patched" });
});
