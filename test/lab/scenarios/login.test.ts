// The health check's login, on a host whose administrator comes in as a user and takes sudo.
import { afterAll, beforeAll, expect, setDefaultTimeout, test } from "bun:test";
import { Host } from "../host.ts";
import { diagnosisOf } from "./conversion.ts";
import { addDropIn, BELAY, belay, expectHealthy, startUpgrade, systemState, waitForEnd } from "./steps.ts";

setDefaultTimeout(900_000);

const PROBE = ["env", "BUN_BE_BUN=1", BELAY, "/root/probe.js"];
const SUDO_RULE = "/etc/sudoers.d/admin";
const POLICY = "/etc/ssh/sshd_config.d/policy.conf";

let host: Host;
const shell = (script: string) => host.run(["sh", "-c", script]);
const logIn = async (user: string) => JSON.parse(await host.run([...PROBE, user]));

beforeAll(async () => {
  host = await Host.up("login");
  const { outputs } = await Bun.build({ entrypoints: [`${import.meta.dir}/login-probe.ts`], target: "bun" });
  await host.writeFile("/root/probe.js", outputs[0]);
  await shell("groupadd -f wheel; useradd -m -G wheel -p '*' admin");
});
afterAll(() => host?.down());

test("it tells how far sudo lets the user", async () => {
  expect(await logIn("admin")).toMatchObject({ reach: "password", wasTried: true });
  await host.writeFile(SUDO_RULE, "admin ALL=(ALL) NOPASSWD: ALL\n", 0o440);
  expect(await logIn("admin")).toMatchObject({ reach: "root" });
  await shell("chmod u-s /usr/bin/sudo");
  expect(await logIn("admin")).toMatchObject({ reach: "shell", said: expect.stringContaining("setuid") });
  await shell("chmod u+s /usr/bin/sudo");
});

test("it comes from loopback, so rules on the client's address apply", async () => {
  await host.writeFile(POLICY, "AllowUsers root@192.0.2.* admin@127.0.0.1\n");
  expect(await logIn("admin")).toMatchObject({ reach: "root" });
  expect(await logIn("root")).toMatchObject({ reach: "nothing", said: expect.stringContaining("from 127.0.0.1") });
});

test("an sshd that refuses its configuration is a failed login", async () => {
  await host.writeFile(`${POLICY}-more.conf`, "NoSuchOption yes\n");
  const said = expect.stringContaining("NoSuchOption");
  expect(await logIn("admin")).toMatchObject({ reach: "nothing", wasTried: true, said });
  await host.run(["rm", `${POLICY}-more.conf`]);
});

test("no other user gets through to its sshd, and a kill leaves no key and no port", async () => {
  const keysInSight = () => shell("ls /proc/[0-9]*/root/run/belay-login/key* 2>/dev/null || true");
  const ports = () => shell("ss -Hltn | awk '{ print $4 }' | sort");
  const before = await ports();
  // The client is slow to start, so its place at the port is still free.
  await host.writeFile("/usr/local/bin/ssh", "#!/bin/sh\ntouch /root/waiting; exec sleep 999\n", 0o755);
  const probe = host.exec([...PROBE, "admin"]);
  await host.waitUntil("the login", async () => (await host.exec(["test", "-e", "/root/waiting"])).code === 0);
  const [port] = (await ports()).split("\n").filter((line) => !before.includes(line));
  expect(port).toStartWith("127.0.0.1:");
  const greeting = (user: string) =>
    host.run(["runuser", "-u", user, "--", "bash", "-c", `head -c 4 </dev/tcp/${port.replace(":", "/")} || true`]);
  expect(await greeting("admin")).toBe("");
  expect(await greeting("root")).toBe("SSH-");
  expect(await shell("cat /proc/$(pgrep -xf 'sleep 999')/root/run/belay-login/key.allowed")).toStartWith(
    'from="127.0.0.1" ',
  );
  expect(await shell("ls -A /run/belay-login")).toBe("");

  await host.run(["pkill", "-KILL", "-f", "^/root/belay /root/probe.js"]);
  await probe;
  await host.waitUntil("the end of the key", async () => (await keysInSight()) === "", 30_000);
  expect(await ports()).toBe(before);
  await host.run(["rm", "/usr/local/bin/ssh"]);
});

test("losing sudo rolls the upgrade back, and a rollback that hangs still ends with sshd up", async () => {
  const edit = `await backup.push(changes.file("/etc/pam.d/sudo"));
await host.writeFile("/etc/pam.d/sudo", (await host.readFile("/etc/pam.d/sudo")) + "account required pam_gone.so\\n");`;
  const hang = `async revert({ host }) { await host.run(["sh", "-c", "test -e /root/mended || sleep 999"]); }`;
  await addDropIn(host, "sudo", "applications", `id: "EDIT_PAM", async run({ host, backup }) { ${edit} }, ${hang}`);
  const before = await systemState(host);
  await startUpgrade(host, "--no-rehearse", "--silence-timeout", "10s");
  const report = await waitForEnd(host);
  expect(diagnosisOf(report, "LOST_LOGIN")).toMatch(/^admin could use sudo before the upgrade.*\nsudo: /s);
  expect(report).toMatchObject({
    status: "failed",
    restoreFailures: [{ change: "the work of EDIT_PAM", reason: expect.stringMatching(/hung.*\nsleep 999$/s) }],
  });
  await expectHealthy(host, 8);
  await host.run(["systemctl", "is-active", "sshd"]);
  expect(await logIn("admin")).toMatchObject({ reach: "root" });

  await host.run(["touch", "/root/mended"]);
  expect((await belay(host, "rollback", "--yes")).report.status).toBe("rolled-back");
  expect(await systemState(host)).toEqual(before);
});
