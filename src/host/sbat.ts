// shim refuses a boot loader whose generation is below the level that the firmware holds. A new shim raises that level
// at its first boot, and nothing lowers it again while Secure Boot is on.
import type { Host } from "./host.ts";

const LEVEL = "/sys/firmware/efi/efivars/SbatLevelRT-605dab50-e046-4300-abb6-3dd810dd8b23";
const SECTION_START = "sbat,1,SBAT Version,";

/** By component, such as grub or shim. */
export type Generations = Record<string, number>;

function parseGenerations(text: string): Generations {
  return Object.fromEntries(
    Array.from(text.matchAll(/^([\w.-]+),(\d+)\b/gm), ([, name, count]) => [name, Number(count)]),
  );
}

/** From an EFI program's .sbat section. One from before SBAT has none. */
export function generationsOf(program: Buffer): Generations {
  const start = program.indexOf(SECTION_START);
  return start < 0 ? {} : parseGenerations(program.toString("latin1", start, start + 4096).split("\0")[0] ?? "");
}

/** The levels that a shim carries, to one of which it raises the firmware's. */
export function levelSetBy(shim: Buffer): Generations[] {
  return (shim.toString("latin1").match(/sbat,1,\d{10}\n(?:[\w.-]+,\d+\n)+/g) ?? []).map(parseGenerations);
}

export async function readSbatLevel(host: Host): Promise<Generations> {
  // Four bytes of attributes come first.
  return (await host.exists(LEVEL)) ? parseGenerations((await host.readBytes(LEVEL)).toString("latin1", 4)) : {};
}

export function revocations(generations: Generations, level: Generations): string[] {
  return Object.entries(generations).flatMap(([name, generation]) =>
    generation < (level[name] ?? 0)
      ? `${name} is of generation ${generation}, and the firmware wants ${level[name]}`
      : [],
  );
}
