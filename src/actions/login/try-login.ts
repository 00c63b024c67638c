// A real login, with the host's own sshd, configuration and PAM stacks. The sshd is a second one that talks to ssh through
// a pipe, and only it knows the key. So nothing listens, no account's keys change, and a kill leaves no way in.

import { chmodSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { z } from "zod";
import { defineAction } from "../../engine/definition/action.ts";
import { defineModel } from "../../engine/definition/model.ts";
import { CommandError, type CommandResult } from "../../host/command.ts";
import type { Host } from "../../host/host.ts";
import { inOwnDomain, selinuxMode } from "../../host/selinux-mode.ts";
import type { FindingInput } from "../../report/finding.ts";

const FOLDER = "/run/belay-login";
const KEY = `${FOLDER}/key`;
const OUTPUT = `${FOLDER}/output`;
const FAILED = "belay-failed";
const SSHD = "/usr/sbin/sshd";
const SERVER_OPTIONS = [`AuthorizedKeysFile=${KEY}.pub`, "AuthenticationMethods=publickey", "PubkeyAuthentication=yes"];
const CLIENT_OPTIONS = [
  `ProxyCommand=${SSHD} -i -e ${SERVER_OPTIONS.map((option) => `-o ${option}`).join(" ")}`,
  ...[
    "BatchMode=yes",
    "IdentitiesOnly=yes",
    "StrictHostKeyChecking=no",
    "UserKnownHostsFile=/dev/null",
    "LogLevel=INFO",
  ],
];
/** Any login shell can run it. */
const REMOTE_COMMAND = `sh -c 'echo belay-in; test "$(id -u)" = 0 || { LC_ALL=C sudo -n true 2>&1 && echo belay-root; }'`;
/** Only the domain of the host's own sshd may give a user a context, so this one is not to try. The kernel still enforces. */
const HIDE_SELINUX = [
  ...["unshare", "--mount", "sh", "-c"],
  ...['mount --make-rslave / && umount -n /sys/fs/selinux && exec "$@"', "sh"],
];
const LOGIN_MILLISECONDS = 120_000;
const ADMINISTRATORS_GROUPS = ["wheel", "sudo", "admin"];
const MOST_ACCOUNTS = 4;
const [ATTEMPTS, RETRY_MILLISECONDS] = [3, 3000];

/** From least to most. With "password", sudo has read its rules and asked for one. */
const REACH = ["nothing", "shell", "password", "root"] as const;
const Login = z.object({ user: z.string(), reach: z.enum(REACH) });
type Login = z.infer<typeof Login>;

/** Produced where an administrator could log in before the upgrade. */
const LoginBefore = defineModel("LoginBefore", Login.extend({ context: z.string().optional() }));

/**
 * In the domain of belay's unit, SELinux would deny sshd its key and its pipe. Only systemd may leave that domain. The
 * output comes back through a file, since the policy may deny D-Bus the passing of belay's descriptors.
 */
async function runIn(host: Host, context: string | undefined, argv: readonly string[]): Promise<CommandResult> {
  const options = { allowFailure: true, signal: AbortSignal.timeout(LOGIN_MILLISECONDS) };
  if (context === undefined) return host.run(argv, options);
  const settings = [`SELinuxContext=${context}`, `RuntimeMaxSec=${LOGIN_MILLISECONDS / 1000}`];
  const unit = ["--quiet", "--wait", "--collect", ...settings.map((setting) => `--property=${setting}`)];
  const script = `{ "$@" 2>&1 || echo ${FAILED}; } | cat > ${OUTPUT}`;
  const { exitCode, stderr } = await host.run(
    await inOwnDomain(host, ["systemd-run", ...unit, "/bin/sh", "-c", script, "sh", ...argv]),
    options,
  );
  const stdout = (await host.readFileIfExists(OUTPUT)) ?? "";
  return { exitCode: exitCode || Number(stdout.includes(FAILED)), stdout, stderr };
}

async function ownContext(host: Host): Promise<string | undefined> {
  if ((await selinuxMode(host)) === "disabled") return undefined;
  return (await host.run(["id", "-Z"], { allowFailure: true })).stdout.trim() || undefined;
}

async function logIn(host: Host, user: string, context?: string): Promise<Login & { said: string; hasNoKey?: true }> {
  await host.remove(FOLDER);
  await host.makeDirectory(FOLDER);
  try {
    // FIPS mode and every crypto policy take this type.
    const keygen = ["ssh-keygen", "-q", "-t", "ecdsa", "-b", "384", "-N", "", "-f", KEY];
    const made = await runIn(host, context, keygen);
    if (made.exitCode !== 0)
      return { user, reach: "nothing", said: new CommandError(keygen, made).message, hasNoKey: true };
    chmodSync(host.realPath(`${KEY}.pub`), 0o644);
    const argv = [
      ...((await selinuxMode(host)) === "enforcing" ? HIDE_SELINUX : []),
      "ssh",
      "-F",
      "/dev/null",
      "-i",
      KEY,
      ...CLIENT_OPTIONS.flatMap((option) => ["-o", option]),
      "-l",
      user,
      "localhost",
      REMOTE_COMMAND,
    ];
    const { stdout, stderr } = await runIn(host, context, argv);
    const said = `${stderr}\n${stdout}`
      .replace(/^(Warning: Permanently|belay-|Accepted |Postponed ).*|\r/gm, "")
      .replace(/\n+/g, "\n")
      .trim();
    if (!/^belay-in$/m.test(stdout)) return { user, reach: "nothing", said };
    if (user === "root" || /^belay-root$/m.test(stdout)) return { user, reach: "root", said };
    return { user, reach: stdout.includes("a password is required") ? "password" : "shell", said };
  } catch (error) {
    if (error instanceof Error && error.name === "TimeoutError") return { user, reach: "nothing", said: error.message };
    throw error;
  } finally {
    await host.remove(FOLDER);
  }
}

/** Whoever started belay through sudo comes first. */
async function administrators(host: Host): Promise<string[]> {
  const { stdout } = await host.run(["getent", "group", ...ADMINISTRATORS_GROUPS], { allowFailure: true });
  const members = stdout.split("\n").flatMap((line) => line.split(":")[3]?.match(/[^,]+/g) ?? []);
  return [...new Set([process.env.SUDO_USER ?? "root", "root", ...members])].slice(0, MOST_ACCOUNTS);
}

async function whyNotTried(host: Host): Promise<string | undefined> {
  if (!host.isLive || !(await host.hasCommand(SSHD))) return "The host has no sshd.";
  return (await host.hasCommand("ssh")) && (await host.hasCommand("ssh-keygen"))
    ? undefined
    : "The host has no ssh client.";
}

function notTried(diagnosis: string): FindingInput {
  return { level: "INFO", id: "SKIPPED_LOGIN", title: "No login was tried for the health check", diagnosis };
}

export const tryLoginBefore = defineAction({
  id: "RECORD_LOGIN",
  title: "Log in as an administrator, to compare afterwards",
  produces: [LoginBefore],
  async run({ host, produce, report }): Promise<void> {
    const obstacle = await whyNotTried(host);
    if (obstacle) return report(notTried(obstacle));
    const users = await administrators(host);
    for (const user of users) {
      const { reach } = await logIn(host, user);
      if (reach === "password" || reach === "root")
        return produce(LoginBefore, { user, reach, context: await ownContext(host) });
    }
    report(notTried(`The host's policy lets none of these become root with a key: ${users.join(", ")}.`));
  },
});

export const tryLoginAfter = defineAction({
  id: "VERIFY_LOGIN",
  title: "Log in as an administrator",
  consumes: [LoginBefore],
  when: ({ consume }) => consume(LoginBefore).length > 0,
  async run({ host, consumeOne, report, signal }): Promise<void> {
    const before = consumeOne(LoginBefore);
    const obstacle = await whyNotTried(host);
    if (obstacle) return report(notTried(obstacle));
    const isWorse = ({ reach }: Login): boolean => REACH.indexOf(reach) < REACH.indexOf(before.reach);
    const context = (await selinuxMode(host)) === "enforcing" ? before.context : undefined;
    let now = await logIn(host, before.user, context);
    for (let attempt = 1; attempt < ATTEMPTS && isWorse(now); attempt++) {
      await sleep(RETRY_MILLISECONDS, undefined, { signal });
      now = await logIn(host, before.user, context);
    }
    // Where the policy refuses systemd that context, belay's own may do.
    const own = isWorse(now) && context ? await logIn(host, before.user) : undefined;
    if (own && (now.hasNoKey || !own.hasNoKey)) now = own;
    // That tells nothing of sshd, so it is no reason to go back.
    if (now.hasNoKey) return report(notTried(`belay could not make its key: ${now.said}`));
    if (!isWorse(now))
      return report({
        level: "INFO",
        id: "LOGGED_IN",
        title: "An administrator can log in",
        diagnosis: `${now.user} did, through sshd and PAM.`,
      });
    report({
      level: "OVERRIDABLE",
      id: "LOST_LOGIN",
      title: "An administrator can no longer log in",
      diagnosis: `${now.user} ${now.reach === "nothing" ? "could log in through sshd" : "could use sudo"} before the upgrade, and cannot now:\n${now.said}`,
      tags: ["security"],
      remediations: [
        { hint: "Look for a module in /etc/pam.d/sshd, or a setting of sshd or sudo, that the new release lacks." },
      ],
    });
  },
});
