// Pulls a virtual machine's power at seeded moments of a run.
import type { Host } from "../host.ts";
import { MENU_REWRITE } from "../scenarios/boot-scripts.ts";
import { reachedShare } from "../scenarios/steps.ts";

/** A moment to pull the power: some time after the console has shown a line. */
export interface CutPoint {
  /** Gets the console's text since the last cut. */
  isReached(text: string): boolean;
  delayMs: number;
  /** Its line comes at many boots, so it does not show that the points before it are past. */
  recurs?: boolean;
}

/** By the lines with which they begin. A cut counts for where it fell, and not for where it was aimed. */
export const STAGES = {
  Boot: /the system is ready to boot|^/g,
  "Restore point": /transaction: /g,
  Transaction: /transaction: .*(checking the packages| \d+\/\d+ )|lab: the menu is written/g,
  "Package's menu": new RegExp(MENU_REWRITE, "g"),
  Migrations: /applications: /g,
  "Boot loader": /finalize: /g,
  Probation: /the new system, on probation|first-boot: /g,
  Guard: /Restoring the old system/g,
  Rollback: /rollback: /g,
};
export type Stage = keyof typeof STAGES;

export interface Cut {
  stage: Stage;
  /** belay's last words before the cut. */
  lastLine: string;
}

const ENDED = /belay\[\d+\]: (Succeeded|Rolled back|Failed)/;
const PATIENCE_MS = 3_600_000;

/** Numbers from 0 to 1 that are the same for the same seed. */
export function seeded(seed: string) {
  let count = 0;
  return () => Bun.hash.crc32(`${Bun.hash(`${seed}/${count++}`)}`) / 2 ** 32;
}

export function pointsFor(seed: string) {
  const random = seeded(seed);
  const after = (line: string, mostMs: number, recurs = false): CutPoint => ({
    isReached: (text) => text.includes(line),
    delayMs: Math.round(random() * mostMs),
    recurs,
  });
  const repeated = (line: string, mostMs: number) => (times: number) =>
    Array.from({ length: times }, () => after(line, mostMs, true));
  return {
    boot: repeated("the system is ready to boot", 10_000),
    restorePoint: () => after("taking the restore point", 5000),
    transaction(least: number, most: number): CutPoint {
      const share = least + random() * (most - least);
      return { ...after("", 1500), isReached: (text) => reachedShare(text, share) };
    },
    packagesMenu: () => after(MENU_REWRITE, 4000),
    guard: repeated("Restoring the old system", 9000),
    migrations: () => after("applications: ", 1000),
    interimLoader: () => after("(writing to /dev/vda)", 2000),
    bootCode: () => after("Update the boot loader", 5000),
    menu: () => after("Make the new kernel the default", 8000),
    labels: () => after("Label the new files", 8000),
    // That unit also watches the boots before probation.
    probationBoot: (): CutPoint => ({
      ...after("", 8000),
      isReached: (text) => /the new system, on probation.*belay-probation/s.test(text),
    }),
    healthCheck: () => after("first-boot: ", 3000),
    rollback: repeated("rollback: Restore the host", 5000),
  };
}
export type Points = ReturnType<typeof pointsFor>;

function describeCut(text: string): Cut {
  const lineOf = (pattern: RegExp) => {
    const last = [...text.matchAll(pattern)].at(-1);
    return last ? text.lastIndexOf("\n", last.index) : Number.NEGATIVE_INFINITY;
  };
  const stages = Object.keys(STAGES) as Stage[];
  const stage = stages.reduce((found, next) => (lineOf(STAGES[next]) >= lineOf(STAGES[found]) ? next : found));
  const lines = [...text.matchAll(/belay(?:\[\d+\])?: (?:\[[^\]]*\] )?(.*)/g)];
  return { stage, lastLine: lines.at(-1)?.[1].trim() ?? "" };
}

/** Cuts the power at each point in turn, and after each only switches it on again. The run may outrun some. */
export async function cutAt(host: Host, points: CutPoint[], from: number): Promise<Cut[]> {
  const cuts: Cut[] = [];
  const hasEnded = () => ENDED.test(host.console().slice(from));
  let [seen, left] = [from, points];
  const sinceLastCut = () => Bun.stripANSI(host.console().slice(seen));
  const reached = () => {
    const text = sinceLastCut();
    return left.findIndex(({ isReached, recurs }, place) => (place === 0 || !recurs) && isReached(text));
  };
  while (left.length > 0) {
    await host.waitUntil("the moment of a cut", () => reached() >= 0 || hasEnded(), PATIENCE_MS);
    const place = reached();
    await Bun.sleep(left[place]?.delayMs ?? 0);
    if (hasEnded()) break;
    await host.powerOff();
    const cut = describeCut(sinceLastCut());
    cuts.push(cut);
    console.log(`${host.name}: cut ${cuts.length}, ${cut.stage}, after "${cut.lastLine}"`);
    [seen, left] = [host.console().length, left.slice(place + 1)];
    await host.powerOn();
  }
  return cuts;
}
