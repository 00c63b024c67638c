// What the scenarios do with a host, as an administrator would.
import { expect } from "bun:test";
import { type Finding, isBlocking } from "../../../src/report/finding.ts";
import type { Report } from "../../../src/report/report.ts";
import type { Host } from "../host.ts";

export const BELAY = "/root/belay";
const ENDED = ["succeeded", "rolled-back", "failed", "blocked"];
/** Long enough for a VM with no hardware acceleration. */
const PATIENCE_MS = 3_600_000;

export function findingsOf(report: Report): Finding[] {
  return report.actions.flatMap(({ findings }) => findings);
}

/** Runs a command that prints a report. */
export async function belay(host: Host, ...args: string[]) {
  const { code, stdout, stderr } = await host.exec([BELAY, ...args, "--json"]);
  if (stdout === "") throw new Error(`belay ${args.join(" ")} exited with ${code}:\n${stderr}`);
  const report: Report = JSON.parse(stdout);
  const findings = report.actions ? findingsOf(report) : [];
  const blocking = findings.filter((finding) => isBlocking(finding) && finding.level !== "SKIP");
  return { code, stderr, report, findings, blocking };
}

/** Runs a command that must stop for a reboot, and reboots. Its output would be lost in a reboot of its own. */
export async function belayThenReboot(host: Host, ...args: string[]) {
  const result = await belay(host, ...args);
  expect(result.blocking).toEqual([]);
  expect(result.code).toBe(3);
  await host.exec(["systemctl", "reboot"]);
  return result;
}

/** Starts an upgrade that reboots by itself. The reboot may end the command before it can exit with 3. */
export async function startUpgrade(host: Host, ...options: string[]) {
  const boots = host.bootCount();
  const { code, stdout, stderr } = await host.exec([BELAY, "upgrade", "--yes", "--reboot", ...options]);
  if (code !== 3 && code < 128) throw new Error(`belay upgrade exited with ${code}:\n${stdout}${stderr}`);
  await host.waitUntil("the first reboot", () => host.bootCount() > boots, PATIENCE_MS);
}

/** Waits, across reboots, until the run is over and the host is back in service. Returns the report. */
export async function waitForEnd(host: Host): Promise<Report> {
  const isOver = `has_status() { grep -Eq "^  \\"status\\": \\"($1)\\"" /var/lib/belay/state.json; }
    has_status "${ENDED.join("|")}" && ! test -e /usr/libexec/belay && systemctl -q is-active multi-user.target &&
    ! systemctl -q is-active belay-resume.service`;
  const ended = async () => (await host.exec(["sh", "-c", isOver])).code === 0 || (await Bun.sleep(1000));
  await host.waitUntil("the end of the run", ended, PATIENCE_MS);
  // SELinux may hide a unit whose file is gone, while its process still cleans up.
  const settled = async () => {
    const { report } = await belay(host, "report");
    return ENDED.includes(report.status) && report;
  };
  return (await host.waitUntil("the final report", settled, PATIENCE_MS)) as Report;
}

/** Whether console text shows that the offline transaction has done at least this share of its packages. */
export function reachedShare(text: string, share: number) {
  return [...text.matchAll(/transaction: .* (\d+)\/(\d+) /g)].some(([, done, total]) => done / total >= share);
}

export async function waitForTransaction(host: Host, share: number) {
  const from = host.console().length;
  await host.waitUntil("the transaction", () => reachedShare(host.console().slice(from), share), PATIENCE_MS);
}

/** All that a refusal or a rollback must leave as it was. */
export async function systemState(host: Host) {
  const packages =
    "if [ -e /var/lib/dpkg/status ] && ! command -v rpm >/dev/null; then dpkg -l; else rpm -qa | sort; fi";
  const verification = "if command -v rpm >/dev/null; then rpm -Va; else dpkg --verify; fi | sort";
  return {
    files: await host.manifest(["/usr", "/etc", "/boot", "/opt"]),
    // Where /var is a file system of its own, what a rollback keeps of / stays on /.
    topLevel: await host.run(["ls", "-A", "--ignore=.belay-kept", "/"]),
    packages: await host.run(["sh", "-c", packages]),
    verification: await host.run(["sh", "-c", verification]),
  };
}

export type SystemState = Awaited<ReturnType<typeof systemState>>;

export function without(paths: RegExp | undefined, { files, verification, ...rest }: SystemState): SystemState {
  return {
    ...rest,
    files: Object.fromEntries(Object.entries(files).filter(([path]) => !paths?.test(path))),
    verification: verification.replace(/.*\n/g, (line) => (paths?.test(line.trim()) ? "" : line)),
  };
}

export async function rollBack(host: Host) {
  const { stderr } = await belayThenReboot(host, "rollback", "--yes");
  const report = await waitForEnd(host);
  expect(report).toMatchObject({ status: "rolled-back", restoreFailures: [] });
  return { report, printed: stderr };
}

export async function succeed(host: Host, ...command: string[]) {
  await belayThenReboot(host, ...command, "--yes");
  const report = await waitForEnd(host);
  expect(findingsOf(report).filter(isBlocking)).toEqual([]);
  expect(report).toMatchObject({ status: "succeeded", canRollBack: true });
  return report;
}

export async function expectWayBack(host: Host, before: SystemState) {
  await rollBack(host);
  expect(await systemState(host)).toEqual(before);
}

export async function expectHealthy(host: Host, major: number) {
  expect(await host.run(["sh", "-c", '. /etc/os-release; echo "$VERSION_ID"'])).toMatch(new RegExp(`^${major}\\b`));
  expect((await host.exec(["systemctl", "is-system-running", "--wait"])).stdout).toBe("running\n");
}

export async function addDropIn(host: Host, name: string, phase: string, action: string) {
  const source = `import { changes, defineAction, defineDropIn } from "belay";
    export default defineDropIn({ phase: "${phase}", actions: [defineAction({ title: "${name}", ${action} })] });`;
  await host.writeFile(`/etc/belay/actions.d/${name}.ts`, source);
}
