// One real login over loopback, with the host's own sshd, configuration and PAM stacks. The sshd is a second one, and only
// it knows the key, so no account's keys change. The key lies on a file system that ends with the login's processes.

import { z } from "zod";
import { messageOf } from "../../errors.ts";
import type { CommandResult } from "../../host/command.ts";
import type { Host } from "../../host/host.ts";
import { inOwnDomain, selinuxMode } from "../../host/selinux-mode.ts";
import { LOOPBACK, openRelay } from "./loopback-relay.ts";

export const SSHD = "/usr/sbin/sshd";
const FOLDER = "/run/belay-login";
const KEY = `${FOLDER}/key`;
const OUTPUT = `${FOLDER}/output`;
const LOGIN_SECONDS = 120;

const asOptions = (...settings: string[]): string => settings.map((setting) => `-o ${setting}`).join(" ");
const SERVER_OPTIONS = asOptions(
  `AuthorizedKeysFile=${KEY}.allowed`,
  "AuthenticationMethods=publickey",
  "PubkeyAuthentication=yes",
);
const CLIENT_OPTIONS = asOptions(
  "BatchMode=yes",
  "IdentitiesOnly=yes",
  "StrictHostKeyChecking=no",
  "UserKnownHostsFile=/dev/null",
  "LogLevel=INFO",
);
/** Any login shell can run it. */
const REMOTE_COMMAND = `sh -c 'echo belay-in; test "$(id -u)" = 0 || { LC_ALL=C sudo -n true 2>&1 && echo belay-root; }'`;
/** Runs in a mount namespace of its own. */
const SCRIPT = `port=$1 user=$2 selinux=$3 remote=$4
mount --make-rslave / && mount -n -t tmpfs -o mode=755 belay-login ${FOLDER} || exit
# FIPS mode and every crypto policy take this type.
ssh-keygen -q -t ecdsa -b 384 -N "" -f ${KEY} || exit
(umask 22; echo "from=\\"${LOOPBACK}\\" $(<${KEY}.pub)" >${KEY}.allowed) || exit
# Only the domain of the host's own sshd may give a user a context, so this one is not to try. The kernel still enforces.
test "$selinux" != enforcing || umount -n /sys/fs/selinux || exit
exec 3<>"/dev/tcp/${LOOPBACK}/$port" || exit
echo belay-ready
${SSHD} -i -e ${SERVER_OPTIONS} <&3 >&3 3>&- &
exec 3>&-
ssh -F /dev/null -i ${KEY} ${CLIENT_OPTIONS} -p "$port" -l "$user" ${LOOPBACK} "$remote"
# What the user's profile has started may keep the namespace.
rm -f ${KEY} ${KEY}.*`;
const CHATTER = /^(Warning: Permanently|belay-|Accepted |Postponed |Received disconnect|Disconnected from).*|\r/gm;

/** From least to most. With "password", sudo has read its rules and asked for one. */
export const REACH = ["nothing", "shell", "password", "root"] as const;
export const Login = z.object({ user: z.string(), reach: z.enum(REACH) });
export type Login = z.infer<typeof Login>;

export interface Attempt extends Login {
  said: string;
  /** False where belay could not make its key or its connection, which tells nothing of sshd. */
  wasTried: boolean;
}

/**
 * In the domain of belay's unit, SELinux would deny sshd its key and its socket. Only systemd may leave that domain. The
 * output comes back through a file, since the policy may deny D-Bus the passing of belay's descriptors.
 */
async function runIn(host: Host, context: string | undefined, argv: readonly string[]): Promise<CommandResult> {
  const options = { allowFailure: true, signal: AbortSignal.timeout(LOGIN_SECONDS * 1000) };
  if (context === undefined) return host.run(argv, options);
  const settings = [`SELinuxContext=${context}`, `RuntimeMaxSec=${LOGIN_SECONDS}`];
  const unit = ["--quiet", "--wait", "--collect", ...settings.map((setting) => `--property=${setting}`)];
  // systemd expands variables in a unit's arguments.
  const words = argv.map((word) => word.replaceAll("$", "$$$$"));
  const command = ["systemd-run", ...unit, "/bin/sh", "-c", `"$@" 2>&1 | cat > ${OUTPUT}`, "sh", ...words];
  const result = await host.run(await inOwnDomain(host, command), options);
  return { ...result, stdout: (await host.readFileIfExists(OUTPUT)) ?? "" };
}

function reachOf(user: string, output: string): Login["reach"] {
  if (!/^belay-in$/m.test(output)) return "nothing";
  if (user === "root" || /^belay-root$/m.test(output)) return "root";
  return output.includes("a password is required") ? "password" : "shell";
}

/** `context` is the SELinux context to log in from, where belay's own will not do. */
export async function logIn(host: Host, user: string, context?: string): Promise<Attempt> {
  await host.remove(FOLDER);
  await host.makeDirectory(FOLDER);
  let wasTried = false;
  try {
    using relay = await openRelay();
    const values = [String(relay.port), user, await selinuxMode(host), REMOTE_COMMAND];
    wasTried = true;
    const { stdout, stderr } = await runIn(host, context, [
      "unshare",
      "--mount",
      "bash",
      "-c",
      SCRIPT,
      "bash",
      ...values,
    ]);
    const said = `${stderr}\n${stdout}`.replace(CHATTER, "").replace(/\n+/g, "\n").trim();
    return { user, reach: reachOf(user, stdout), said, wasTried: /^belay-ready$/m.test(stdout) };
  } catch (error) {
    if (wasTried && !(error instanceof Error && error.name === "TimeoutError")) throw error;
    return { user, reach: "nothing", said: messageOf(error), wasTried };
  } finally {
    await host.remove(FOLDER);
  }
}
