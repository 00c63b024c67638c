// With no services up, whatever changes on the host is the upgrade's work. A file's ctime says whether it did so then.
import type { BigIntStats } from "node:fs";
import { utimesSync, writeFileSync } from "node:fs";
import { lstatIfPresent } from "../../host/durable.ts";

/** From and to, in milliseconds since 1970. */
export type Period = readonly [number, number];

const BEAT_MILLISECONDS = 500;
/** A beat may be late or lost. Nobody reaches a shell this soon after a power cut. */
const SLACK_MILLISECONDS = 5000;
/** The kernel stamps files from a clock that lags by a tick. */
export const TICK_MILLISECONDS = 20;

export function changedWithin({ ctimeMs }: BigIntStats, [from, to]: Period): boolean {
  return from <= ctimeMs && ctimeMs <= to;
}

export function thisProcess(): Period {
  return [performance.timeOrigin, Date.now() + TICK_MILLISECONDS];
}

/** For a record of times. Without it, a restore only keeps more files. */
export function ifPossible(write: () => void): void {
  try {
    write();
  } catch {
    // The work matters more than its record.
  }
}

/** Keeps the files' times current, so that they tell how long a transaction ran that never ended. */
export async function whileBeating<T>(files: readonly string[], work: () => Promise<T>): Promise<T> {
  const beat = (): void => {
    for (const file of files)
      ifPossible(() => {
        writeFileSync(file, "", { mode: 0o600 });
        utimesSync(file, new Date(), new Date());
      });
  };
  beat();
  const timer = setInterval(beat, BEAT_MILLISECONDS);
  try {
    return await work();
  } finally {
    clearInterval(timer);
    beat();
  }
}

export function periodUntilLastBeat(from: number, file: string): Period {
  return [from - TICK_MILLISECONDS, Number(lstatIfPresent(file)?.mtimeMs ?? -Infinity) + SLACK_MILLISECONDS];
}
