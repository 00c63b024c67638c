// The units that end a failing boot of the new system.
import { dirname } from "node:path";
import type { Host } from "../../host/host.ts";
import { PRIVATE_EXECUTABLE } from "../../host/paths.ts";

const WATCH_UNIT = "belay-probation.service";
const WATCH_LINK = `sysinit.target.wants/${WATCH_UNIT}`;
const SHELLS = ["emergency", "rescue"];

// systemd itself reboots when either command fails, so a belay that cannot even start ends the boot too.
// A run that has failed has removed its executable, and its leftovers must not reboot the host for ever.
function watchUnit(stateFile: string): string {
  return `[Unit]
Description=Reboot if the new system does not become healthy
DefaultDependencies=no
IgnoreOnIsolate=yes
ConditionPathExists=${stateFile}
ConditionPathExists=${PRIVATE_EXECUTABLE}
Conflicts=shutdown.target
Before=shutdown.target
FailureAction=reboot

[Service]
ExecStart=${PRIVATE_EXECUTABLE} probation --watch
StandardOutput=journal+console
SyslogIdentifier=belay
`;
}

function shellDropIn(shell: string): string {
  return `[Unit]
FailureAction=reboot-force

[Service]
ExecStartPre=/bin/sh -c '[ ! -e ${PRIVATE_EXECUTABLE} ] || exec ${PRIVATE_EXECUTABLE} probation --before-shell ${shell}'
TimeoutStartSec=0
`;
}

function dropInOf(shell: string): string {
  return `${shell}.service.d/belay-probation.conf`;
}

/** A boot is timed only while `stateFile` exists. */
export async function installWatchUnits(host: Host, directory: string, stateFile: string): Promise<void> {
  await host.writeFile(`${directory}/${WATCH_UNIT}`, watchUnit(stateFile));
  for (const shell of SHELLS) await host.writeFile(`${directory}/${dropInOf(shell)}`, shellDropIn(shell));
  await host.symlink(`../${WATCH_UNIT}`, `${directory}/${WATCH_LINK}`);
}

export async function removeWatchUnits(host: Host, directory: string, withEmptyFolders: boolean): Promise<void> {
  for (const file of [WATCH_LINK, WATCH_UNIT, ...SHELLS.map(dropInOf)]) {
    await host.remove(`${directory}/${file}`);
    if (withEmptyFolders && file !== WATCH_UNIT) await host.removeIfEmpty(dirname(`${directory}/${file}`));
  }
}
