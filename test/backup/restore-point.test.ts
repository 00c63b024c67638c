import { describe, expect, test } from "bun:test";
import { KEPT, UpgradedTree } from "./upgraded-tree.ts";

const MIGRATE = `await backup.push(changes.file("/etc/tool.conf")); await host.writeFile("/etc/tool.conf", "colour=green");`;

describe.each([
  ["straight", false],
  ["after the guard", true],
])("a rollback, %s,", (_, guarded) => {
  const rollBack = async (tree: UpgradedTree) => {
    if (guarded) expect(await tree.runGuard()).toMatchObject({ code: 0 });
    expect(await tree.rollBack()).toMatchObject({ code: 0, status: "rolled-back" });
  };

  test("keeps nothing of the upgrade's own work", async () => {
    using tree = await UpgradedTree.make();
    await rollBack(tree);
    tree.expectOldSystem();
    expect(tree.kept()).toEqual({});
    expect((await tree.json(["status"])).verdict).toStartWith("Rolled back: the host is restored.");
  });

  test("keeps new files, belay's namesakes, and an edit that hides its size and time, each by its inode", async () => {
    using tree = await UpgradedTree.make();
    tree.sh(`printf key > etc/app.key; printf rule > etc/sudoers.d/belay; mkdir usr/share/html/new; printf a > usr/share/html/new/a
cp -p usr/bin/tool ../times; printf 'tool X' > usr/bin/tool; touch -r ../times usr/bin/tool`);
    const inodes = tree.sh("stat -c %i etc/app.key usr/bin/tool");
    await rollBack(tree);
    tree.expectOldSystem();
    expect(tree.kept()).toEqual({
      "/etc/app.key": "key",
      "/etc/sudoers.d/belay": "rule",
      "/usr/share/html/new/a": "a",
      "/usr/bin/tool": "tool X",
    });
    expect(tree.sh(`cd .${KEPT}; stat -c %i etc/app.key usr/bin/tool`)).toBe(inodes);
    expect(tree.sh(`stat -c %a .${KEPT}`)).toBe("700\n");
  });

  test("keeps the edit of a file that a migration had changed", async () => {
    using tree = await UpgradedTree.make({ later: MIGRATE });
    tree.sh("printf ' # mine' >> etc/tool.conf");
    await rollBack(tree);
    tree.expectOldSystem();
    expect(tree.kept()).toEqual({ "/etc/tool.conf": "colour=green # mine" });
  });

  test("carries passwords, locks, accounts, groups and keys over, and no package's account", async () => {
    using tree = await UpgradedTree.make();
    tree.sh(`sed -i 's/ann:$6$old:1/ann:$6$new:2/; s/^bob:/bob:!/' etc/shadow; sed -i 's/10:bob/10:cat/' etc/group
echo 'cat:x:1002:1002::/home/cat:/bin/sh' >> etc/passwd; echo 'cat:$6$cat:2::::::' >> etc/shadow; echo cat:x:1002: >> etc/group
rm etc/ssh/authorized_keys/bob; printf NEW > etc/ssh/authorized_keys/cat`);
    await rollBack(tree);
    expect(tree.read("/etc/shadow")).toBe(
      "root:*:1::::::\nann:$6$new:2::::::\nbob:!$6$bob:1::::::\ncat:$6$cat:2::::::\n",
    );
    expect(tree.sh("cut -d: -f1,3 etc/passwd")).toBe("root:0\nann:1000\nbob:1001\ncat:1002\n");
    expect(tree.read("/etc/group")).toBe("root:x:0:\nwheel:x:10:cat\nann:x:1000:\nbob:x:1001:\ncat:x:1002:\n");
    expect(tree.sh("ls etc/ssh/authorized_keys")).toBe("cat\n");
    expect((await tree.belay(["report"])).stdout).toMatch(/ann \(changed\).*bob \(locked\).*authorized_keys\/bob/s);
  });
});

test("an earlier change of a file keeps what a person wrote between it and the transaction", async () => {
  using tree = await UpgradedTree.make({
    earlier: `${MIGRATE} await Bun.write(host.realPath("/etc/tool.conf"), "by hand");`,
  });
  expect(await tree.rollBack()).toMatchObject({ code: 0 });
  tree.expectOldSystem();
  expect(tree.kept()).toEqual({ "/etc/tool.conf": "by hand" });
});

test("the preview names deletions, tightened modes and owners, sudoers first, and --keep leaves them", async () => {
  using tree = await UpgradedTree.make();
  tree.sh(
    "chmod 600 etc/secret; rm etc/sudoers.d/bob boot/vmlinuz-1; chown 7:8 usr/bin/tool; mkdir etc/shop; echo 1 > etc/shop/a; echo 2 > etc/shop/b",
  );
  const { printed, caveats } = await tree.rollBack("--keep", "/etc/shop/a", "--keep", "/etc/secret");
  expect(printed.slice(printed.indexOf("These later changes")).split("\n").slice(1, 4)).toEqual([
    "  /etc/sudoers.d/bob: it was deleted, and comes back",
    "  /boot/vmlinuz-1: it was deleted, and comes back",
    "  /usr/bin/tool: its owner goes back from 7:8 to 0:0",
  ]);
  expect(tree.sh("stat -c %a etc/secret; ls etc/shop")).toBe("600\na\n");
  expect(caveats).toEqual([{ text: "Left as they are, on request: /etc/shop/a, /etc/secret." }]);
});

test("the preview names a tightened mode, and a password that the old release cannot check", async () => {
  using tree = await UpgradedTree.make({ files: { "/usr/lib64/libcrypt.so.1": "\0$6$\0$2b$\0" } });
  tree.sh(`chmod 600 etc/secret; sed -i 's/ann:$6$old/ann:$y$j9T$new/' etc/shadow`);
  const { printed } = await tree.rollBack();
  expect(printed).toContain("  /etc/secret: its mode goes back from 600 to 644\n");
  expect(printed).toContain("cannot check the new password of ann");
  expect(tree.read("/etc/shadow")).toContain("ann:$y$j9T$new:");
  expect((await tree.json(["status"])).verdict).toContain("Some accounts need attention");
});

test.each([
  ["etc", "absolute path"],
  ["/usr", "would leave /usr/lib/os-release"],
])("--keep %s is refused", async (path, words) => {
  using tree = await UpgradedTree.make();
  expect(await tree.rollBack("--keep", path)).toMatchObject({ code: 64, error: expect.stringContaining(words) });
});

test("an immutable file stops a rollback before it begins, and work between two tries survives a commit", async () => {
  using tree = await UpgradedTree.make();
  try {
    tree.sh("printf one > usr/share/html/upload; printf mine > etc/tool.conf; chattr +i etc/tool.conf");
    expect(await tree.rollBack()).toMatchObject({
      code: 2,
      error: expect.stringContaining("Run: chattr -i /etc/tool.conf"),
    });
    expect(tree.read("/usr/bin/tool")).toBe("tool 2");
    expect(await tree.runGuard()).toMatchObject({ code: 5 });
    tree.sh("printf two > usr/share/html/upload");
    expect(await tree.runGuard()).toMatchObject({ code: 5 });
  } finally {
    tree.sh("chattr -i etc/tool.conf");
  }
  await tree.belay(["commit"]);
  expect(tree.kept()).toEqual({ "/usr/share/html/upload": "one", "/again-2/usr/share/html/upload": "two" });
  expect((await tree.belay(["status"])).stdout).toMatch(/Kept: +\/var\/lib\/belay\/runs\/.*\/changed-files\n/);
  expect(await tree.json(["kept"])).toMatchObject({ kept: [{ files: 2 }] });
  expect(await tree.json(["kept", "--remove"])).toMatchObject({ code: 64 });
  expect(await tree.json(["kept", "--remove", "--yes"])).toMatchObject({ code: 0 });
  expect(tree.kept()).toEqual({});
});

test("mounts, a folder of its own in /usr and a large tree that no package owns are neither copied nor rolled back", async () => {
  using tree = await UpgradedTree.make({
    files: { "/srv/www/page": "1", "/usr/sap/db": "1", "/usr/share/shop/.keep": "", "/usr/share/photos/a": "1" },
    setUp: "fallocate -l 64M usr/share/photos/film; mount --bind srv/www usr/share/shop",
  });
  try {
    expect((await tree.json(["status"])).heldBytes).toBeLessThan(2 ** 20);
    for (const path of ["/srv/www/page", "/usr/sap/db", "/usr/share/photos/a"]) tree.write(path, "2");
    expect(await tree.rollBack()).toMatchObject({ code: 0, kept: [] });
    expect(tree.sh("cat srv/www/page usr/sap/db usr/share/photos/a usr/bin/tool")).toBe("222tool 1");
  } finally {
    tree.sh("umount usr/share/shop");
  }
});

test("content comes back where the kernel refuses its label, and the next pass sets that", async () => {
  using tree = await UpgradedTree.make({
    setUp: "setfattr -n security.selinux -v system_u:object_r:etc_t:s0 etc/tool.conf",
  });
  const { code } = await tree.runGuard(["strace", "-o", "/dev/null", "-e", "inject=lsetxattr:error=EOPNOTSUPP"]);
  expect([code, tree.read("/etc/tool.conf"), tree.read("/usr/lib/libc")]).toEqual([5, "colour=red", "libc 1"]);
  expect(await tree.rollBack()).toMatchObject({ code: 0, kept: [] });
  expect(tree.sh("getfattr --only-values -n security.selinux etc/tool.conf")).toBe("system_u:object_r:etc_t:s0");
});

test("a list that has lost lines restores nothing", async () => {
  using tree = await UpgradedTree.make();
  tree.sh("sed -i /libc/d .belay/*/entries-*");
  expect(await tree.rollBack()).toMatchObject({ code: 2, error: expect.stringContaining("is damaged") });
  expect(tree.read("/usr/lib/libc")).toBe("libc 2");
});

test("a label that the loaded policy refuses is left to the relabel", async () => {
  const setUp = "setfattr -n security.selinux -v system_u:object_r:insmod_exec_t:s0 etc/tool.conf";
  using tree = await UpgradedTree.make({ files: { "/etc/selinux/config": "SELINUX=permissive\n" }, setUp });
  const wrapper = ["strace", "-o", "/dev/null", "-e", "inject=lsetxattr:error=EINVAL"];
  expect(await tree.belay(["rollback", "--yes"], { wrapper })).toMatchObject({ code: 0 });
  tree.expectOldSystem();
});

test("a restore point takes the copies that were made ahead, but not that of a file which was written since", async () => {
  using tree = await UpgradedTree.make({
    files: { "/etc/same": "as it was", "/etc/edited": "early" },
    earlier: `await Bun.sleep(1200);
await backup.push({ kind: "copies-ahead", params: { paths: "/var/lib/belay/paths.json" } });
await Bun.$\`bash -ec 'stat -c %i $(grep -l "as it was" .belay/copies-*/*) > ../inode
cp -p etc/edited ../times; printf later > etc/edited; touch -r ../times etc/edited'\`.cwd(host.root);`,
    scripts: "rm etc/same etc/edited",
  });
  expect(tree.sh("stat -c %i $(grep -l 'as it was' .belay/restore-*/blobs/*)")).toBe(tree.sh("cat ../inode"));
  expect(tree.sh("ls .belay")).not.toContain("copies");
  expect(await tree.rollBack()).toMatchObject({ code: 0, status: "rolled-back" });
  expect(tree.sh("cat etc/same etc/edited")).toBe("as it waslater");
});
