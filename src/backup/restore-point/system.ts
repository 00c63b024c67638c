import { statSync } from "node:fs";
import { basename } from "node:path";
import { z } from "zod";
import { messageOf } from "../../errors.ts";
import type { Host } from "../../host/host.ts";
import { mountsBeneath } from "../../host/mounts.ts";
import { isWithin } from "../../host/parsers/mountinfo.ts";
import { PRIVATE_EXECUTABLE } from "../../host/paths.ts";
import { defineChangeKind, type KindContext, throwIfAny } from "../change.ts";
import type { BytePath } from "../snapshot/entry.ts";
import { hasContent } from "../snapshot/entry.ts";
import { earlyStoreParent, planAreas } from "./areas.ts";
import { copiesAheadOn, takeCopiesAhead } from "./copies-ahead.ts";
import { markForRestore, markWhole, RESTORE_MARKER } from "./early-restore.ts";
import { OfflineTimes } from "./offline-times.ts";
import { changedWithin, TICK_MILLISECONDS, thisProcess } from "./outage.ts";
import { willBeRelabelled } from "./relabel.ts";
import type { Restorer } from "./store.ts";
import { Store } from "./store.ts";

const Saved = z.object({ areas: z.array(z.object({ mount: z.string(), early: z.boolean(), directory: z.string() })) });
type Saved = z.infer<typeof Saved>;

const Params = z.object({
  /** A file with the PathLists of the transaction. */
  paths: z.string(),
  /** Gets the list of stores, for `openRestorePoint`. */
  index: z.string(),
  /** Globs for the files that say who may log in with which key. */
  keyFiles: z.array(z.string()).optional(),
});

function mark(host: Host, { areas }: Saved): Promise<void> {
  return markForRestore(
    host,
    areas.filter(({ early }) => early),
  );
}

function storesOf(host: Host, { areas }: Saved): Store[] {
  return areas.map(({ directory }) => new Store(host, directory));
}

/** The stores that the guard can restore. */
export async function earlyStores(host: Host, index: string): Promise<{ mount: string; directory: string }[]> {
  const { areas } = Saved.parse(JSON.parse(await host.readFile(index)));
  return areas.filter(({ early }) => early).map(({ mount, directory }) => ({ mount, directory }));
}

export async function openRestorePoint(host: Host, index: string): Promise<Store[]> {
  return storesOf(host, Saved.parse(JSON.parse(await host.readFile(index))));
}

function restorerOf({ host, runDirectory, keeping, id }: KindContext): Restorer {
  const [{ keeper, left }, times] = [keeping, new OfflineTimes(host, runDirectory)];
  return { keeper, left, isKnown: (visit) => times.cover(visit.stats) || keeping.isOwn(visit, id) };
}

/** The guard knows only the seal, which lacks the work of an offline step that never ended. */
async function sealInterruptedWork(stores: readonly Store[], { host, runDirectory }: KindContext): Promise<void> {
  const times = new OfflineTimes(host, runDirectory);
  if (times.isEmpty) return;
  for (const store of stores)
    await store.reseal({ readsAll: false, adopts: ({ stats }) => stats !== undefined && times.cover(stats) });
  times.forget();
}

/** Where other changes on the stack are likely to cover the same files. */
function isSetting(path: BytePath): boolean {
  return isWithin(path, "/etc") || isWithin(path, "/boot");
}

/** So that the restore of a single file, after the guard's, does not take the old or the new system's for a person's. */
function noteContents(store: Store, { keeping, id }: KindContext): void {
  const { snapshot, seal } = store.open();
  const old = new Map<BytePath, string>();
  for (const entry of snapshot.entries()) {
    if (entry.type === "file" && entry.sha256 && isSetting(entry.path)) old.set(entry.path, entry.sha256);
  }
  if (!seal) keeping.ownWork.note(old, id);
  else {
    const written = Iterator.from(seal()).filter(
      ({ path, content }) => content && isSetting(path) && content !== old.get(path),
    );
    keeping.ownWork.note(written.map(({ path, content = "" }) => [path, content]));
  }
}

function unmounted(host: Host, { areas }: Saved): string[] {
  const mounted = mountsBeneath(host.root).map(({ target }) => target);
  return areas.filter(({ mount }) => !mounted.includes(mount)).map(({ mount }) => `${mount} is not mounted`);
}

function noteCarriedOver(stores: readonly Store[], { keeping }: KindContext): void {
  const changes = stores.flatMap((store) => store.carriedOver.changes);
  const problems = stores.flatMap((store) => store.carriedOver.problems);
  if (changes.length > 0) {
    const title = "Accounts and keys that were changed since the upgrade carried over";
    keeping.note({ level: "INFO", id: "CARRIED_OVER_ACCOUNTS", title, diagnosis: changes.join("\n") });
  }
  if (problems.length === 0) return;
  const title = "Some accounts need attention";
  keeping.note({
    level: "WARNING",
    id: "FOUND_ACCOUNT_PROBLEMS",
    title,
    diagnosis: problems.join("\n"),
    caveat: `${title}: see \`belay report\`.`,
  });
}

/** The restore point: all of the system that a package transaction can change, and none of its users' data. */
export const systemKind = defineChangeKind({
  name: "system",
  params: Params,
  saved: Saved,
  offline: true,
  describe: () =>
    "system as it was before the transaction: /usr, /etc, /boot, the package databases and packaged files",
  subjects: () => ["/usr", "/etc", "/boot"],
  async capture({ paths, index, keyFiles = [] }, context): Promise<Saved> {
    const { host, storage, runDirectory, reserve } = context;
    const name = `restore-${basename(runDirectory)}-${basename(storage)}`;
    const areas = (await planAreas(host, paths)).areas.map((area, number) => ({
      ...area,
      directory: area.early ? `${earlyStoreParent(area.mount)}/${name}` : `${storage}/${number}`,
    }));
    await reserve([RESTORE_MARKER, ...areas.filter(({ early }) => early).map(({ directory }) => directory)]);
    for (const area of areas) {
      const store = new Store(host, area.directory);
      const ahead = area.early ? copiesAheadOn(area.mount, runDirectory) : undefined;
      await store.capture(area, keyFiles, ahead ? takeCopiesAhead(host, ahead) : undefined);
      if (ahead) await host.remove(ahead);
      noteContents(store, context);
    }
    const saved = Saved.parse({ areas });
    await host.writeFile(index, JSON.stringify(saved));
    return saved;
  },
  apply: (_, saved, { host }) => mark(host, saved),
  async seal(_, saved, context, moment): Promise<void> {
    const { host, keeping, id } = context;
    // A relabel moves the ctime of files before the first boot could read them.
    const [period, readsAll] = [thisProcess(), moment === "run" || (await willBeRelabelled(host))];
    const times = new OfflineTimes(host, context.runDirectory);
    for (const store of storesOf(host, saved)) {
      if (moment === "action") {
        await store.seal(readsAll);
        noteContents(store, context);
      } else if (moment === "offline")
        await store.reseal({
          readsAll,
          adopts: ({ stats }) => !stats || changedWithin(stats, period) || times.cover(stats),
        });
      else
        await store.reseal({
          readsAll,
          adopts: ({ path, stats }) =>
            stats ? hasContent(stats) && keeping.ownWork.covers({ path, stats }, id) : keeping.ownWork.hasRemoved(path),
        });
    }
    // A write within the same tick would have the ctime that was just noted.
    await Bun.sleep(TICK_MILLISECONDS);
  },

  async foresee(_, saved, context, forecast): Promise<void> {
    const { host } = context;
    for (const problem of unmounted(host, saved)) forecast.blocks(`${problem}.`);
    if (host.isLive && !(await host.exists(PRIVATE_EXECUTABLE)))
      forecast.willNeed(PRIVATE_EXECUTABLE, statSync(process.execPath).size);
    for (const store of storesOf(host, saved))
      await store
        .foresee(restorerOf(context), forecast)
        .catch((error: unknown) => forecast.blocks(`${messageOf(error)}.`));
  },

  async prepareRestore(_, saved, context): Promise<void> {
    const { host, keeping } = context;
    const stores = storesOf(host, saved);
    for (const store of stores) {
      // A restore point that is gone should show before the reboot.
      store.open();
      store.request(keeping.left);
    }
    // A failure here costs only that the guard keeps more files.
    await sealInterruptedWork(stores, context).catch(() => undefined);
    await mark(host, saved);
  },

  async restore(_, saved, context): Promise<void> {
    const { host } = context;
    const stores = storesOf(host, saved);
    throwIfAny(unmounted(host, saved));
    for (const store of stores) store.request(context.keeping.left);
    await mark(host, saved);
    const problems: string[][] = [];
    for (const store of stores) problems.push(await store.restore(restorerOf(context)));
    noteCarriedOver(stores, context);
    throwIfAny(problems.flat());
    await markWhole(host);
  },

  async verify(_, saved, { host, keeping }): Promise<string[]> {
    const differences: string[][] = [];
    for (const store of storesOf(host, saved)) differences.push(await store.verify(keeping.left));
    return differences.flat();
  },
});
