import { afterAll, beforeAll, describe, expect, setDefaultTimeout, test } from "bun:test";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { MISSING_REQUIREMENT } from "./faults.ts";
import { FATES, FAULT_PACKAGES } from "./fixtures.ts";
import { Host, HostDownError } from "./host.ts";
import { REPOSITORY_URL } from "./releases.ts";
import { labKey } from "./rpm/keys.ts";
import { capture } from "./run.ts";
import { Cgroup } from "./runtime/cgroup.ts";

const COLD_BUILD_MS = 20 * 60_000;
setDefaultTimeout(120_000);

const lab = (args: string[], stdin?: string) =>
  capture([process.execPath, join(import.meta.dir, "cli.ts"), ...args], { stdin });

test("refuses what it does not have", async () => {
  expect((await lab(["up", "x", "--image", "el6"])).stderr).toContain('no image "el6". It has: el7, el8, el9');
  expect((await lab(["up", "x", "--vm", "--disk", "ext4"])).stderr).toContain("has no disk ext4");
  expect((await lab(["down", "../stages"])).stderr).toContain("cannot name a host");
  expect(await lab(["exec", "lab-test-absent", "--", "true"])).toMatchObject({ code: 255, stdout: "" });
});

describe("an el8 host", () => {
  let host: Host;
  const shell = (script: string) => host.run(["sh", "-ec", script]);
  const bootId = () => host.run(["cat", "/proc/sys/kernel/random/boot_id"]);
  const targetDnf = (...args: string[]) =>
    host.exec([
      "dnf",
      "-y",
      "--refresh",
      "--installroot=/var/tmp/target",
      "--releasever=9",
      "--setopt=module_platform_id=platform:el9",
      "--repo=appstream",
      ...args,
    ]);

  beforeAll(async () => {
    host = await Host.up("lab-test", { belay: false });
  }, COLD_BUILD_MS);
  afterAll(() => host?.down());

  test("boots healthy, with a consistent package database", async () => {
    expect(await host.run(["systemctl", "is-system-running"])).toBe("running\n");
    expect(await host.run(["systemctl", "is-active", "sshd", "crond"])).toBe("active\nactive\n");
    expect(await host.run(["cat", "/etc/os-release"])).toContain('VERSION_ID="8.10"');
    expect(await shell("rpm -Va; dnf -q check")).toBe("");
    const before = [...FATES.removed, ...FATES.upgraded, ...FATES.reinstalled, ...FATES.untouched];
    expect((await host.exec(["rpm", "-q", ...before])).code).toBe(0);
  });

  test("grub2-mkconfig gives the installed grub.cfg again", async () => {
    const config = await host.run(["grub2-mkconfig"]);
    expect(config).toMatch(/linux\t\/boot\/vmlinuz-\S+\.el8\.x86_64 /);
    expect(config).toBe(await host.run(["cat", "/boot/grub2/grub.cfg"]));
  });

  test("exec passes on input, output, arguments and the exit code", async () => {
    const command = ["sh", "-c", 'cat; echo "$0" >&2; exit 7', "a  $b"];
    expect(await lab(["exec", host.name, "--", ...command], "in")).toEqual({
      code: 7,
      stdout: "in",
      stderr: "a  $b\n",
    });
  });

  test("exec ends although its command was stopped for a moment, as in a shutdown", async () => {
    expect(await host.run(["sh", "-c", "(sleep 0.2; kill -CONT $$ 2>&-) & kill -STOP $$; echo on"])).toBe("on\n");
  });

  test("has only its own loopback, and cannot set this machine's sysctls or clock", async () => {
    expect(JSON.parse(await host.run(["ip", "-j", "link"]))).toMatchObject([{ ifname: "lo" }]);
    expect(await host.run(["ip", "route"])).toBe("");
    expect(await host.run(["findmnt", "-no", "OPTIONS", "/proc/sys"])).toStartWith("ro,");
    expect(await shell("capsh --print | grep ^Bounding")).not.toMatch(/cap_sys_(time|module|rawio)/);
    expect(await host.run(["hostname"])).toBe("lab-test\n");
    expect(readFileSync("/proc/sys/kernel/hostname", "utf8")).not.toBe("lab-test\n");
  });

  test("a service can use namespaces, an overlay of the root, and chroot", async () => {
    const script = `cd /var/tmp; mkdir upper work merged
      mount -t overlay overlay -o lowerdir=/,upperdir=upper,workdir=work merged
      mount --rbind /dev merged/dev; mount -t proc proc merged/proc; chroot merged touch /etc/rehearsed`;
    const unshare = ["unshare", "--mount", "--pid", "--net", "--fork"];
    await host.run(["systemd-run", "--wait", "--pipe", "--quiet", ...unshare, "sh", "-ec", script]);
    expect(await shell("ls /var/tmp/upper/etc; test ! -e /etc/rehearsed")).toBe("rehearsed\n");
  });

  test("a manifest notices content, mode, owner, xattrs and links", async () => {
    await shell("mkdir /srv/m; cd /srv/m; touch content mode owner xattr same; ln -s a link");
    const before = await host.manifest(["/srv/m"]);
    await shell(`cd /srv/m; echo x > content; chmod u+s mode; chown 1 owner; setfattr -n user.a -v b xattr
      ln -sfn b link; touch same`);
    const after = await host.manifest(["/srv/m"]);
    const changed = Object.keys(after).filter((path) => after[path] !== before[path]);
    expect(changed).toEqual(["content", "link", "mode", "owner", "xattr"].map((name) => `/srv/m/${name}`));
  });

  test("takes files and directories", async () => {
    await host.copyIn(join(import.meta.dir, "rpm"), "/srv/copied dir");
    await host.copyIn(import.meta.path, "/srv/copied/file");
    expect(await host.run(["ls", "/srv/copied dir"])).toContain("spec.ts\n");
    expect(await host.run(["cat", "/srv/copied/file"])).toBe(readFileSync(import.meta.path, "utf8"));
  });

  test("takes a throw-away signed package", async () => {
    const path = await host.addRpm({ name: "throw-away", key: "el8", files: { "/opt/throw-away": "here" } });
    expect(await host.run(["rpm", "-K", path])).toContain("signatures OK");
    expect(await shell(`rpm -i ${path}; cat /opt/throw-away`)).toBe("here");
  });

  test.each([
    ["dead-repository", "lab-present", `503 for ${REPOSITORY_URL}/el9/appstream`],
    ["unknown-key", FAULT_PACKAGES["unknown-key"], "GPG check FAILED"],
    ["unsigned", FAULT_PACKAGES.unsigned, "is not signed"],
    ["unsolvable", FAULT_PACKAGES.unsolvable, `nothing provides ${MISSING_REQUIREMENT}`],
  ] as const)("the %s fault stops dnf only while it is on", async (fault, name, message) => {
    await host.run(["rpm", "--root=/var/tmp/target", "--import", "-"], (await labKey("el9")).armored);
    await host.setFault(fault);
    const { code, stdout, stderr } = await targetDnf("install", name);
    expect(stdout + stderr).toContain(message);
    expect(code).toBe(1);
    await host.setFault(fault, false);
    expect(await targetDnf("install", name)).toMatchObject({ code: 0 });
  });

  test("the failing-pre fault fails the package's script", async () => {
    const url = `${REPOSITORY_URL}/el9/appstream/Packages/${FAULT_PACKAGES["failing-pre"]}-2.0-1.el9.noarch.rpm`;
    await host.setFault("failing-pre");
    const { code, stdout, stderr } = await host.exec(["dnf", "-y", "--disablerepo=*", "install", url]);
    expect(stdout + stderr).toContain("Error in PREIN scriptlet");
    expect(code).toBe(1);
  });

  test("runs an offline update without services, and comes back by itself", async () => {
    await host.writeFile(
      "/etc/systemd/system/offline.service",
      `[Unit]
DefaultDependencies=no
After=sysinit.target
SuccessAction=reboot
[Service]
Type=oneshot
ExecStart=sh -c 'rm /system-update; echo $(systemctl is-active sshd) >/root/offline-sshd'
[Install]
WantedBy=system-update.target
`,
    );
    const [count, id] = [host.bootCount(), await bootId()];
    await shell("systemctl enable offline.service; ln -s /var/tmp /system-update");
    await host.exec(["systemctl", "reboot"]);
    expect(await host.waitForBoot(count + 2)).toBe("running");
    expect(await host.run(["cat", "/root/offline-sshd"])).toBe("inactive\n");
    expect(await bootId()).not.toBe(id);
  });

  test("a cut kills without warning, and boots again", async () => {
    await host.run(["systemd-run", "-p", "ExecStopPost=touch /root/stopped", "sleep", "600"]);
    const count = host.bootCount();
    await host.cut();
    expect(await host.waitForBoot(count + 1)).toBe("running");
    expect(host.bootCount()).toBe(count + 1);
    expect((await host.exec(["test", "-e", "/root/stopped"])).code).toBe(1);
  });

  test("exec fails while the host is off", async () => {
    await host.exec(["systemctl", "poweroff"]);
    await expect(host.waitUntil("nothing", () => false)).rejects.toThrow("powered off");
    await expect(host.exec(["true"])).rejects.toBeInstanceOf(HostDownError);
  });

  test("down leaves no file and no process", async () => {
    await host.cut();
    await host.down();
    expect(existsSync(host.layout.dir)).toBe(false);
    expect(existsSync(Cgroup.ofHost(host.name).path)).toBe(false);
  });
});
