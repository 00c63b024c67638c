// A package whose script writes GRUB's code and menu, as grub2-pc's and the kernel's do from release 10 on.
import { expect } from "bun:test";
import { join } from "node:path";
import { fixtureRpm } from "../fixtures.ts";
import type { Host } from "../host.ts";
import { EL9 } from "../releases.ts";
import { indexRepository } from "../rpm/repository.ts";
import { buildSmallRpm } from "../rpm/small-rpm.ts";

const LOG = "/var/log/lab-boot-script";
const SCRIPT = `state() { find /boot/grub2/ -printf '%p %C@\\n'; }
before=$(state)
{
  grub2-install --target=i386-pc /dev/labdisk && grub2-mkconfig -o /etc/grub2.cfg &&
    grub2-mkconfig --output=/boot/grub2/grub.cfg && [ "$before" = "$(state)" ] && echo "live files untouched"
  # /sbin/grub2-install
  [ -x /usr/sbin/grub2-install ] && /usr/sbin/grub2-mkconfig -o /tmp/menu && grep -q menuentry /tmp/menu && echo "other menu made"
} > ${LOG} 2>/dev/null
exit 0`;

export const MENU_REWRITE = "lab: rewriting the menu";
/** Again and again, so that a cut a few seconds after the line falls into a call. */
const REWRITING_SCRIPT = `echo ${MENU_REWRITE} > /dev/console
until=$(($(date +%s) + 8))
while [ "$(date +%s)" -lt $until ]; do grub2-mkconfig -o /boot/grub2/grub.cfg && sync; done
echo lab: the menu is written > /dev/console`;

export const offerBootScript = (host: Host) => offerScript(host, SCRIPT);
export const offerMenuRewrite = (host: Host) => offerScript(host, REWRITING_SCRIPT);

async function offerScript(host: Host, script: string) {
  const repository = join(host.layout.repositories, "el9/appstream");
  const rpm = { ...fixtureRpm("lab-present", EL9), scripts: { "%posttrans": script } };
  await buildSmallRpm(rpm, join(repository, "Packages"));
  await indexRepository(repository);
}

export async function expectLiveBootFilesUntouched(host: Host) {
  expect(await host.run(["cat", LOG])).toBe("live files untouched\nother menu made\n");
}
