import type { BigIntStats } from "node:fs";
import { existsSync, readdirSync } from "node:fs";
import * as durable from "../../host/durable.ts";
import type { Host } from "../../host/host.ts";
import type { Period } from "./outage.ts";
import { changedWithin, ifPossible, TICK_MILLISECONDS, whileBeating } from "./outage.ts";

/**
 * When a run has worked offline since its last seal, so that a power cut does not make that work look like a person's.
 * Each process has a file that is named after its start and dated at its last beat.
 */
export class OfflineTimes {
  readonly #folder: string;
  #periods: Period[] | undefined;

  constructor(host: Host, runDirectory: string) {
    this.#folder = host.realPath(`${runDirectory}/offline-times`);
  }

  /** The time is on disk once the work resolves, since a finished step never runs again. */
  async during<T>(work: () => Promise<T>): Promise<T> {
    const file = `${this.#folder}/${Math.floor(performance.timeOrigin)}`;
    ifPossible(() => durable.makeDirectory(this.#folder, 0o700));
    try {
      return await whileBeating([file], work);
    } finally {
      ifPossible(() => [file, this.#folder].forEach(durable.sync));
    }
  }

  get isEmpty(): boolean {
    return this.#read().length === 0;
  }

  /** With no slack after the last beat: services may be up again within seconds. */
  cover(stats: BigIntStats): boolean {
    return this.#read().some((period) => changedWithin(stats, period));
  }

  forget(): void {
    durable.remove(this.#folder);
  }

  #read(): Period[] {
    this.#periods ??= (existsSync(this.#folder) ? readdirSync(this.#folder) : []).map((name) => [
      Number(name),
      Number(durable.lstatIfPresent(`${this.#folder}/${name}`)?.mtimeMs) + TICK_MILLISECONDS,
    ]);
    return this.#periods;
  }
}
