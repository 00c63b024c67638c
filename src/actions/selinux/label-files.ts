// Labels what the upgrade wrote and what the new policy labels differently, in the offline step. That spares the host a
// reboot and a walk through its users' data, and lets the first boot, and so the health check, be enforcing.

import { PathLists, SYSTEM_TREES } from "../../backup/restore-point/areas.ts";
import { showPath } from "../../backup/snapshot/entry.ts";
import type { ActionContext } from "../../engine/definition/action.ts";
import { defineAction } from "../../engine/definition/action.ts";
import { CommandError } from "../../host/command.ts";
import { isWithin } from "../../host/parsers/mountinfo.ts";
import { selinuxMode } from "../../host/selinux-mode.ts";
import { PackagedPaths } from "../packages/models.ts";
import { pathsLabelledDifferently, readFileContexts } from "./changed-labels.ts";
import { Labelled, SelinuxMode } from "./models.ts";
import { restoreEnforcing } from "./relabel.ts";
import { restorecon } from "./restorecon.ts";

function oldContexts({ workDirectory }: ActionContext): string {
  return `${workDirectory}/file-contexts`;
}

export const noteFileContexts = defineAction({
  id: "NOTE_SELINUX_CONTEXTS",
  title: "Note how the old SELinux policy labels files",
  when: async ({ host }) => host.isLive && (await selinuxMode(host)) === "permissive",
  run: async (context) => context.host.writeFile(oldContexts(context), await readFileContexts(context.host)),
});

async function label(context: ActionContext): Promise<number> {
  const { host, consumeOne } = context;
  await host.run(["load_policy"]);
  const trees = [...new Set(SYSTEM_TREES.map((tree) => host.resolve(tree)))];
  const [before, after] = [await host.readFile(oldContexts(context)), await readFileContexts(host)];
  const lists = PathLists.parse(JSON.parse(await host.readFile(consumeOne(PackagedPaths).file)));
  const packaged = [...lists.directories, ...lists.files]
    .map(showPath)
    .filter((path) => !SYSTEM_TREES.some((tree) => isWithin(path, tree)));
  // What a script has put into a directory with a wrong label has inherited that.
  const corrected = await restorecon(host, packaged, []);
  const roots = [...trees, ...corrected, ...(await pathsLabelledDifferently(host, before, after, trees))];
  return corrected.length + (await restorecon(host, roots, ["-R"])).length;
}

export const labelFiles = defineAction({
  id: "LABEL_FILES",
  title: "Label the new files for SELinux",
  consumes: [PackagedPaths, SelinuxMode],
  produces: [Labelled],
  estimates: { run: 20 },
  when: (context) => context.host.exists(oldContexts(context)),
  async run(context): Promise<void> {
    try {
      context.log.info({ files: await label(context) }, "Labels were corrected");
    } catch (error) {
      if (!(error instanceof CommandError)) throw error;
      return context.report({
        level: "INFO",
        id: "POSTPONED_RELABEL",
        title: "The next boot relabels all files, and reboots once more",
        description: "The old kernel could not label them by the new policy.",
        diagnosis: error.message,
        tags: ["selinux"],
      });
    }
    if (context.consume(SelinuxMode).length > 0) await restoreEnforcing(context);
    await context.host.flush();
    context.produce(Labelled, {});
  },
});
