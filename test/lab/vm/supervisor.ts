// One process for each virtual machine, in a network namespace of its own: serves the host's repositories, keeps a
// connection to its sshd, and boots it again until it powers off. Its output goes to the host's console.
import { appendFileSync, existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { run } from "../run.ts";
import { hostLayout } from "../runtime/layout.ts";
import { serveRepositories } from "../runtime/repository-server.ts";
import { SSH_KEY } from "./disks.ts";
import type { VmLayout } from "./layouts.ts";
import { diskArguments, diskName, qemuCommand } from "./qemu.ts";
import { masterCommand, SSH_PORT } from "./ssh.ts";

const layout = hostLayout(process.argv[2] ?? "");
const hardware: VmLayout = JSON.parse(readFileSync(join(layout.vm, "layout.json"), "utf8"));

await run(["ip", "link", "set", "lo", "up"]);
const server = serveRepositories(layout);

async function stayConnected(signal: AbortSignal): Promise<void> {
  while (!signal.aborted) {
    await Bun.spawn(masterCommand(layout.sshSocket, join(layout.vm, SSH_KEY)), { signal }).exited;
    rmSync(layout.sshSocket, { force: true });
    await Bun.sleep(500);
  }
}

/** Runs the host once, and says whether it is to start again. */
async function boot(): Promise<boolean> {
  const slots = [...Array(hardware.disks).keys()].slice(existsSync(layout.deadDiskMarker) ? 1 : 0);
  const qemu = Bun.spawn(
    [
      ...qemuCommand(hardware, layout.vm, layout.console),
      ...slots.flatMap((slot) => diskArguments(join(layout.vm, diskName(slot)), "qcow2", slot)),
      ...["-device", "i6300esb,addr=0x10"],
      // Tells a clone from its original.
      ...["-smbios", `type=1,serial=${process.argv[2]}`],
      ...["-netdev", `user,id=net,ipv6=off,hostfwd=tcp:127.0.0.1:${SSH_PORT}-:22`],
      ...["-device", "virtio-net-pci,netdev=net,addr=3,romfile=", "-qmp", "stdio"],
    ],
    { stdin: "pipe", stdout: "pipe", stderr: "inherit" },
  );
  // Only after this does QEMU report events, the last of which tells a reboot from a power-off.
  qemu.stdin.write('{"execute":"qmp_capabilities"}\n');
  const stopped = new AbortController();
  const connection = stayConnected(stopped.signal);
  const [events, code] = await Promise.all([qemu.stdout.text(), qemu.exited]);
  stopped.abort();
  await connection;
  const reason = events.match(/"reason": "([\w-]+)"/)?.[1];
  console.log(`lab: the host stopped (${reason ?? `exit code ${code}`})`);
  return reason === "guest-reset";
}

do appendFileSync(layout.boots, `${new Date().toISOString()}\n`);
while (await boot());
await server.stop(true);
