// A small system in a directory, "upgraded" by a shell script under a real restore point, through the executable.

import { expect } from "bun:test";
import { Tree } from "../support/belay.ts";
import { treeState } from "../support/tree-state.ts";

export const KEPT = "/var/lib/belay/runs/*/changed-files";

const OLD_SYSTEM = {
  "/usr/bin/tool": "tool 1",
  "/usr/lib/libc": "libc 1",
  "/usr/lib/os-release": "ID=old",
  "/usr/share/html/index": "welcome",
  "/etc/tool.conf": "colour=red",
  "/etc/secret": "hunter2",
  "/etc/sudoers.d/bob": "bob ALL=ALL",
  "/etc/ssh/authorized_keys/bob": "ssh-ed25519 OLD",
  "/etc/passwd": "root:x:0:0::/root:/bin/sh\nann:x:1000:1000::/home/ann:/bin/sh\nbob:x:1001:1001::/home/bob:/bin/sh\n",
  "/etc/shadow": "root:*:1::::::\nann:$6$old:1::::::\nbob:$6$bob:1::::::\n",
  "/etc/group": "root:x:0:\nwheel:x:10:bob\nann:x:1000:\nbob:x:1001:\n",
  "/boot/vmlinuz-1": "kernel 1",
  "/run/lock": "",
};
const REPLACED = ["/usr/bin/tool", "/usr/lib/libc", "/usr/lib/os-release", "/usr/share/html/index"];

const NEW_PACKAGES = `put() { printf %s "$2" > "$1.new"; mv "$1.new" "$1"; }
put usr/bin/tool 'tool 2'; put usr/lib/libc 'libc 2'; put usr/lib/os-release ID=new; put boot/vmlinuz-2 'kernel 2'
mkdir usr/lib/new; put usr/lib/new/plugin plugin; ln usr/lib/new/plugin usr/lib/new/twin; put etc/tool.conf colour=blue
echo 'daemon:x:990:990::/:/bin/false' >> etc/passwd; echo 'daemon:!:1::::::' >> etc/shadow; echo 'daemon:x:990:' >> etc/group`;

export interface Upgrade {
  files?: Record<string, string | Uint8Array>;
  /** A shell script that runs before the upgrade. */
  setUp?: string;
  /** What package scripts do besides. */
  scripts?: string;
  /** Code for an action before the transaction, and for one after it. */
  earlier?: string;
  later?: string;
  /** Code for one more action. With it all of them run offline, and the tree awaits the reboot for that. */
  lastOffline?: string;
  ends?: string;
}

export class UpgradedTree extends Tree {
  before = {};

  static async make({
    files = {},
    setUp = "",
    scripts = "",
    earlier = "",
    later = "",
    lastOffline,
    ends = lastOffline === undefined ? "succeeded" : "awaiting-reboot",
  }: Upgrade = {}) {
    const lists = { directories: [], files: [...REPLACED, "/etc/tool.conf"], replacedWhole: REPLACED };
    const tree = new UpgradedTree({
      ...OLD_SYSTEM,
      "/var/lib/belay/paths.json": JSON.stringify(lists),
      "/var/log/.keep": "",
      ...files,
    });
    tree.sh(setUp);
    tree.before = treeState(tree.root);
    const script = JSON.stringify(`${NEW_PACKAGES}\n${scripts}`);
    const machine = tree.machine(`
const step = (id, run) => defineAction({ id, title: id, run });
const actions = [
step("EARLIER", async ({ host, backup }) => { ${earlier} }),
step("REPLACE", async ({ host, backup, workDirectory }) => {
await backup.push({ kind: "system", params: { paths: "/var/lib/belay/paths.json", index: workDirectory + "/index" } });
await backup.push({ kind: "script-work", params: { beatFile: workDirectory + "/alive" } });
await Bun.$\`bash -ec \${${script}}\`.cwd(host.root);
await backup.seal("action");
await host.remove("/.belay/restore-at-boot.json");
}),
step("LATER", async ({ host, backup }) => { ${later} }),
];
const offline = [
{ id: "before", actions: [], reboot: "offline" },
{ id: "all", actions: [...actions, step("LAST", async ({ host }) => { ${lastOffline} })], reboot: true },
{ id: "after", actions: [] },
];
const phases = ${lastOffline === undefined ? '[{ id: "all", actions }]' : "offline"};
export default defineMachine({ id: "small-upgrade", phases });`);
    expect(await tree.json(["run", machine, "--yes"])).toMatchObject({ status: ends });
    return tree;
  }

  sh(script: string) {
    const { exitCode, stdout, stderr } = Bun.spawnSync(["bash", "-ec", script], { cwd: this.root });
    if (exitCode !== 0) throw new Error(stderr.toString());
    return stdout.toString();
  }

  /** By path, with the contents. */
  kept(): Record<string, string> {
    const names = this.sh(`cd .${KEPT} 2>/dev/null || exit 0; find . ! -type d`).match(/.+/g) ?? [];
    return Object.fromEntries(names.map((name) => [name.slice(1), this.sh(`cat .${KEPT}/${name}`)]));
  }

  async rollBack(...options: string[]) {
    const { code, stdout, stderr } = await this.belay(["rollback", "--yes", "--json", ...options]);
    return { code, printed: stderr, ...JSON.parse(stdout) };
  }

  /** What the guard does at the boot of a rollback. It names the store as the marker would. */
  async runGuard(wrapper: string[] = []) {
    const directory = `/.belay/${this.sh("ls .belay").match(/restore-\d.*/)[0]}`;
    this.write(
      "/.belay/restore-at-boot.json",
      JSON.stringify({ formatVersion: 1, stores: [{ mount: "/", directory }] }),
    );
    return this.belay(["guard"], { wrapper });
  }

  expectOldSystem() {
    const { "/run/belay-guard": _, ...now } = treeState(this.root);
    expect(now).toEqual(this.before);
  }
}
