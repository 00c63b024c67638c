import { rmSync } from "node:fs";
import { dirname } from "node:path";
import { z } from "zod";
import * as durable from "../../host/durable.ts";
import type { Host } from "../../host/host.ts";
import { isWithin } from "../../host/parsers/mountinfo.ts";
import type { Forecast } from "../keeping/forecast.ts";
import type { OrderedSnapshot, Shortcuts } from "../snapshot/capture.ts";
import { blobPath, captureFiles } from "../snapshot/capture.ts";
import { compareWithSnapshot, isSameInode } from "../snapshot/compare.ts";
import type { BytePath } from "../snapshot/entry.ts";
import { type Entry, hashFile, locate, showPath } from "../snapshot/entry.ts";
import { foreseeRestore } from "../snapshot/foresee.ts";
import type { Policy } from "../snapshot/restore.ts";
import { restoreSnapshot } from "../snapshot/restore.ts";
import type { Visit } from "../snapshot/walk.ts";
import { type Coverage, isWithinAny, mountsWithin, pacer } from "../snapshot/walk.ts";
import { Accounts, readPasswordSchemes, withAmendments } from "./accounts.ts";
import type { Area } from "./areas.ts";
import type { StoreContents } from "./judge.ts";
import { StoreJudge } from "./judge.ts";
import { periodUntilLastBeat } from "./outage.ts";
import { willBeRelabelled } from "./relabel.ts";
import type { Sealed, Sealing } from "./seal.ts";
import { reseal } from "./seal.ts";
import { StoreFiles, StoreIndex } from "./store-files.ts";
import { openFormat1 } from "./store-format-1.ts";

const INDEX = "index.json";
/** The key files that a restore has decided to leave. */
const LEFT = "left.json";
/** The paths of `rollback --keep`, for the guard, which may not reach the run's folder. */
const REQUESTED = "requested.json";
const Paths = z.array(z.string());

/** What a restore needs of its run. The guard has only a keeper. */
export type Restorer = Pick<Policy, "keeper" | "left"> & { isKnown(visit: Visit): boolean };

/** One area of a restore point on disk. It describes itself, so that the guard can use it with /var unmounted. */
export class Store {
  readonly #host: Host;
  readonly #files: StoreFiles;
  readonly #accounts: Accounts;
  /** A host path. */
  readonly directory: string;

  constructor(host: Host, directory: string) {
    this.#host = host;
    this.directory = directory;
    this.#files = new StoreFiles(host, directory);
    this.#accounts = new Accounts(host.root, this.#files);
  }

  /** For `whileBeating`. */
  get beatFile(): string {
    return this.#files.realPath("alive");
  }

  async capture({ coverage, mayLink }: Area, keyFiles: string[], takeCopy?: Shortcuts["takeCopy"]): Promise<void> {
    // Only root may reach the old setuid programs.
    for (const path of [dirname(this.directory), this.directory]) await this.#host.makeDirectory(path, { mode: 0o700 });
    const captured = { coverage, store: "", count: 0 };
    const entries = await this.#files.writeList<Entry>("entries", null, async (add) => {
      Object.assign(
        captured,
        await captureFiles(this.#host, coverage, `${this.directory}/blobs`, add, { mayLink, takeCopy }),
      );
    });
    const passwordSchemes = await readPasswordSchemes(this.#host);
    this.#writeIndex({
      formatVersion: 2,
      ...captured,
      entries,
      relabels: await willBeRelabelled(this.#host),
      seal: null,
      capturedAt: Date.now(),
      keyFiles,
      passwordSchemes,
    });
  }

  open(): StoreContents {
    const index = this.#files.read(INDEX, StoreIndex);
    if (!index) {
      const contents = openFormat1(this.#files);
      if (contents) return contents;
      throw new Error(`The restore point in ${this.directory} is missing`);
    }
    return {
      ...index,
      snapshot: { ...index, entries: this.#files.openList<Entry>(index.entries) },
      seal: index.seal ? this.#files.openList<Sealed>(index.seal) : undefined,
      ownPeriod: index.seal ? undefined : periodUntilLastBeat(index.capturedAt, this.beatFile),
    };
  }

  /** After the transaction: notes the files as they now are, and copies those that it has left in place after all. */
  async seal(readsAll: boolean): Promise<void> {
    await this.#copySharedFiles();
    if (this.#holdsAccounts(this.#index().coverage)) this.#accounts.noteUpgraded();
    await this.#writeSeal([], { adopts: () => true, readsAll });
  }

  /** Takes later work of the run into the seal. */
  async reseal(sealing: Sealing): Promise<void> {
    const seal = this.#files.read(INDEX, StoreIndex)?.seal;
    if (seal) await this.#writeSeal(this.#files.openList<Sealed>(seal)(), sealing);
  }

  /** Tells the guard which paths to leave. */
  request(left: readonly BytePath[]): void {
    if (left.length > 0) this.#files.write(REQUESTED, left);
  }

  async foresee(restorer: Restorer, forecast: Forecast): Promise<void> {
    const contents = this.open();
    const accounts = this.#planAccounts(contents, restorer) ?? this.#accounts.amendments;
    const keys = this.#files.read(LEFT, Paths) ?? [];
    using judge = this.#judge(contents, restorer, (path) => keys.push(path));
    await foreseeRestore(this.#host.root, withAmendments(contents.snapshot, accounts), judge, forecast);
    const carried = [...accounts.changes, ...keys.map(showPath)];
    if (carried.length > 0)
      forecast.remark("These changes to who may log in carry over:", ...carried.map((line) => `  ${line}`));
    forecast.remark(...accounts.problems);
  }

  /** Returns each file that could not be restored. Safe to repeat. */
  async restore(restorer: Restorer): Promise<string[]> {
    const contents = this.open();
    const accounts = this.#planAccounts(contents, restorer);
    if (accounts) this.#accounts.save(contents.snapshot, accounts);
    const onLeave = (path: BytePath): void => this.#files.write(LEFT, [...(this.#files.read(LEFT, Paths) ?? []), path]);
    const snapshot = withAmendments(contents.snapshot, this.#accounts.amendments);
    return restoreSnapshot(this.#host.root, snapshot, () => this.#judge(contents, restorer, onLeave));
  }

  verify(left: readonly BytePath[]): Promise<string[]> {
    const { snapshot } = this.open();
    return compareWithSnapshot(
      this.#host.root,
      withAmendments(snapshot, this.#accounts.amendments),
      this.#left(snapshot, left),
    );
  }

  /** After a restore. */
  get carriedOver(): { changes: string[]; problems: string[] } {
    const { changes, problems } = this.#accounts.amendments;
    return { changes: [...changes, ...(this.#files.read(LEFT, Paths) ?? []).map(showPath)], problems };
  }

  #left({ coverage, entries }: OrderedSnapshot, requested: readonly BytePath[]): BytePath[] {
    // What was mounted later is data, unless it hides the packages' own files.
    const mounts = mountsWithin(this.#host.root, coverage.trees).filter(
      (mount) => !isWithinAny(mount, coverage.exclude),
    );
    const hidesPackages = (mount: BytePath): boolean =>
      Iterator.from(entries()).some(
        (entry) => entry.type === "file" && entry.sha256 === null && isWithin(entry.path, mount),
      );
    return [
      ...requested,
      ...[LEFT, REQUESTED].flatMap((name) => this.#files.read(name, Paths) ?? []),
      ...mounts.filter((mount) => !hidesPackages(mount)),
    ];
  }

  #judge(contents: StoreContents, restorer: Restorer, onLeave: (path: BytePath) => void): StoreJudge {
    return new StoreJudge(this.#host.root, contents, {
      ...restorer,
      left: this.#left(contents.snapshot, restorer.left),
      onLeave,
    });
  }

  #holdsAccounts({ trees }: Coverage): boolean {
    return trees.includes("/etc");
  }

  #planAccounts(contents: StoreContents, restorer: Restorer): ReturnType<Accounts["plan"]> {
    if (!contents.seal || !this.#holdsAccounts(contents.snapshot.coverage)) return undefined;
    return this.#accounts.plan(contents.snapshot, contents.passwordSchemes, (path) => {
      using judge = this.#judge(contents, restorer, () => undefined);
      const stats = durable.lstatIfPresent(locate(this.#host.root, path));
      return !stats?.isFile() || judge.isOwn({ path, stats });
    });
  }

  async #writeSeal(before: Iterable<Sealed>, sealing: Sealing): Promise<void> {
    const index = this.#index();
    const breathe = pacer();
    const seal = await this.#files.writeList<Sealed>("seal", index.seal, async (add) => {
      for (const sealed of reseal(this.#host.root, index.coverage, before, sealing)) {
        add(sealed);
        await breathe();
      }
    });
    this.#writeIndex({ ...index, seal });
  }

  /** A later edit in place would otherwise change the backup too. */
  async #copySharedFiles(): Promise<void> {
    const { root } = this.#host;
    const index = this.#index();
    const read = this.#files.openList<Entry>(index.entries);
    const copies = new Map<string, string>();
    const breathe = pacer();
    for (const entry of read()) {
      await breathe();
      if (entry.type !== "file" || entry.sha256 !== null || copies.has(entry.blob)) continue;
      const [blob, live] = [blobPath(root, index, entry), durable.lstatIfPresent(locate(root, entry.path))];
      if (!live || !isSameInode(live, durable.lstatIfPresent(blob))) continue;
      const copy = blobPath(root, index, { blob: `${entry.blob}.copy` });
      durable.copyContent(blob, copy);
      copies.set(entry.blob, hashFile(copy));
    }
    if (copies.size === 0) return;
    durable.syncFileSystem(this.#host.realPath(this.directory));
    const entries = await this.#files.writeList<Entry>("entries", index.entries, async (add) => {
      for (const entry of read()) {
        const sha256 = entry.type === "file" ? copies.get(entry.blob) : undefined;
        add(entry.type === "file" && sha256 ? { ...entry, blob: `${entry.blob}.copy`, sha256 } : entry);
      }
    });
    this.#writeIndex({ ...index, entries });
    for (const blob of copies.keys()) rmSync(blobPath(root, index, { blob }));
  }

  #index(): StoreIndex {
    return StoreIndex.parse(this.#files.read(INDEX, StoreIndex));
  }

  #writeIndex(index: StoreIndex): void {
    this.#files.write(INDEX, index);
  }
}
