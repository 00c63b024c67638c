// The machine's watchdog timer, by the kernel's Documentation/watchdog/watchdog-api.rst.
import { ptr } from "bun:ffi";
import { closeSync, constants, openSync, writeSync } from "node:fs";
import { readKernelValue } from "./files.ts";
import type { Host } from "./host.ts";
import { callLibc } from "./libc.ts";

const WATCHDOGS = "/sys/class/watchdog";
const FIRST = "watchdog0";
const WDIOC_SETTIMEOUT = 0xc0045706;
/** A shorter time could reset a host that only waits for its disks. */
const SECONDS = { wanted: 120, least: 30 };
const FEED_MILLISECONDS = 1000;
/** Without this last word, the timer outlives the descriptor. */
const MAGIC_CLOSE = "V";

/** Whether a program may be feeding one. Some drivers, such as IPMI's, do not tell. */
export async function isWatchdogInUse(host: Host): Promise<boolean> {
  const names = await host.readDirectory(WATCHDOGS);
  for (const name of names) if ((await readKernelValue(host, `${WATCHDOGS}/${name}/state`)) !== "inactive") return true;
  return !names.includes(FIRST) && (await host.exists("/dev/watchdog"));
}

function setTimer(descriptor: number, seconds: number): void {
  const value = Int32Array.of(seconds);
  try {
    callLibc("set the watchdog's time", (libc) => libc.ioctl(descriptor, WDIOC_SETTIMEOUT, ptr(value)));
  } catch {
    // The driver keeps its own time.
  }
}

/**
 * Has the machine reset unless this process goes on running. Returns what ends that, or undefined where there is no
 * watchdog yet, or none that can be stopped again.
 */
export async function feedWatchdog(host: Host): Promise<(() => void) | undefined> {
  const read = (name: string): Promise<string | undefined> => readKernelValue(host, `${WATCHDOGS}/${FIRST}/${name}`);
  if ((await read("nowayout")) !== "0" || (await read("state")) !== "inactive") return undefined;
  const seconds = Number(await read("timeout"));
  if (!(seconds >= SECONDS.least)) return undefined;
  let descriptor: number;
  try {
    descriptor = openSync(host.realPath(`/dev/${FIRST}`), constants.O_WRONLY);
  } catch {
    // Another program was first, or the security policy forbids it.
    return undefined;
  }
  setTimer(descriptor, Math.max(seconds, SECONDS.wanted));
  const feeding = setInterval(() => writeSync(descriptor, "."), FEED_MILLISECONDS);
  return () => {
    clearInterval(feeding);
    setTimer(descriptor, seconds);
    writeSync(descriptor, MAGIC_CLOSE);
    closeSync(descriptor);
  };
}
