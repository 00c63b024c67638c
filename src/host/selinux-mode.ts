import { readKernelValue } from "./files.ts";
import type { Host } from "./host.ts";

/** The running kernel's, whatever the configuration says. */
export async function selinuxMode(host: Host): Promise<"disabled" | "permissive" | "enforcing"> {
  const enforce = await readKernelValue(host, "/sys/fs/selinux/enforce");
  if (enforce === undefined) return "disabled";
  return enforce === "1" ? "enforcing" : "permissive";
}

/** A policy may give a program a domain of its own, in which it is denied belay's pipes. This keeps it in belay's. */
export async function inOwnDomain(host: Host, argv: readonly string[]): Promise<readonly string[]> {
  if ((await selinuxMode(host)) !== "enforcing" || !(await host.hasCommand("runcon"))) return argv;
  return ["runcon", (await host.readFile("/proc/self/attr/current")).replace(/[\0\n]/g, ""), ...argv];
}
