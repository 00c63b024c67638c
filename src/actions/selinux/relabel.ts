// The new policy and the old labels disagree until the files are relabelled, so SELinux is permissive in between.

import { changes } from "../../backup/changes.ts";
import type { ActionContext } from "../../engine/definition/action.ts";
import { defineAction } from "../../engine/definition/action.ts";
import { CommandError } from "../../host/command.ts";
import { isOnLocalDisk, mountsBeneath } from "../../host/mounts.ts";
import { selinuxMode } from "../../host/selinux-mode.ts";
import { CONFIG, configuredMode, configureMode, isEnabled } from "./config.ts";
import { Labelled, SelinuxMode } from "./models.ts";
import { restorecon } from "./restorecon.ts";

const RELABEL_REQUEST = "/.autorelabel";

/** For the next boot. */
export async function restoreEnforcing({ host, backup }: ActionContext): Promise<void> {
  if ((await configuredMode(host)) === "enforcing") return;
  await backup.push(changes.file(CONFIG));
  await configureMode(host, "enforcing");
}

export const makeSelinuxPermissive = defineAction({
  id: "MAKE_SELINUX_PERMISSIVE",
  title: "Make SELinux permissive for the upgrade",
  produces: [SelinuxMode],
  when: async ({ host }) => (await configuredMode(host)) === "enforcing",
  async run({ host, backup, produce }): Promise<void> {
    await backup.push(changes.file(CONFIG));
    await configureMode(host, "permissive");
    produce(SelinuxMode, { before: "enforcing" });
  },
});

/** Comes before the transaction, so that its `revert` comes after the restore point's. */
export const relabelAfterRollback = defineAction({
  id: "ARRANGE_RELABEL_AFTER_ROLLBACK",
  title: "Arrange that a rollback relabels the files too",
  when: ({ host }) => isEnabled(host),
  run: () => undefined,
  async revert({ host, log }): Promise<void> {
    await host.writeFile(RELABEL_REQUEST, "");
    if (!host.isLive || (await selinuxMode(host)) !== "permissive") return;
    // The next boot is enforcing, and a policy may then hide the request from the generator that acts on it.
    try {
      await host.run(["load_policy"]);
      const elsewhere = mountsBeneath(host.root).filter((mount) => !isOnLocalDisk(mount));
      await restorecon(host, ["/"], ["-R", ...elsewhere.flatMap(({ target }) => ["-e", target])]);
    } catch (err) {
      if (!(err instanceof CommandError)) throw err;
      return log.warn({ err }, "The relabel is left to the next boot");
    }
    await host.flush();
    await host.remove(RELABEL_REQUEST);
  },
});

export const scheduleRelabel = defineAction({
  id: "SCHEDULE_SELINUX_RELABEL",
  title: "Have the next boot relabel all files",
  consumes: [Labelled],
  when: async ({ host, consume }) => consume(Labelled).length === 0 && (await isEnabled(host)),
  async run({ host, backup }): Promise<void> {
    await backup.push(changes.file(RELABEL_REQUEST));
    await host.writeFile(RELABEL_REQUEST, "");
  },
});

export const restoreSelinuxMode = defineAction({
  id: "RESTORE_SELINUX_MODE",
  title: "Make SELinux enforcing again",
  consumes: [SelinuxMode],
  when: ({ consume }) => consume(SelinuxMode).length > 0,
  async run(context): Promise<void> {
    const { host, report } = context;
    if (await host.exists(RELABEL_REQUEST)) {
      report({
        level: "WARNING",
        id: "LEFT_SELINUX_PERMISSIVE",
        title: "SELinux stays permissive, because the files were not relabelled",
        diagnosis: `${RELABEL_REQUEST} is still there.`,
        tags: ["selinux"],
        remediations: [
          { command: ["fixfiles", "restore"] },
          { hint: `Then set SELINUX=enforcing in ${CONFIG}, and reboot.` },
        ],
      });
      return;
    }
    await restoreEnforcing(context);
    if (await host.exists("/sys/fs/selinux/enforce")) await host.run(["setenforce", "1"]);
  },
});
