// The health check's login: an administrator who could become root through sshd before the upgrade must still be able to.

import { setTimeout as sleep } from "node:timers/promises";
import { z } from "zod";
import { defineAction } from "../../engine/definition/action.ts";
import { defineModel } from "../../engine/definition/model.ts";
import type { Host } from "../../host/host.ts";
import { selinuxMode } from "../../host/selinux-mode.ts";
import type { FindingInput } from "../../report/finding.ts";
import { Login, logIn, REACH, SSHD } from "./log-in.ts";

const ADMINISTRATORS_GROUPS = ["wheel", "sudo", "admin"];
const MOST_ACCOUNTS = 4;
const [ATTEMPTS, RETRY_MILLISECONDS] = [3, 3000];

/** Produced where an administrator could log in before the upgrade. */
const LoginBefore = defineModel("LoginBefore", Login.extend({ context: z.string().optional() }));

async function ownContext(host: Host): Promise<string | undefined> {
  if ((await selinuxMode(host)) === "disabled") return undefined;
  return (await host.run(["id", "-Z"], { allowFailure: true })).stdout.trim() || undefined;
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

function couldNotTry(said: string): FindingInput {
  return notTried(`belay could not make its key or its connection: ${said}`);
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
      const { reach, wasTried, said } = await logIn(host, user);
      if (!wasTried) return report(couldNotTry(said));
      if (reach === "password" || reach === "root")
        return produce(LoginBefore, { user, reach, context: await ownContext(host) });
    }
    report(notTried(`The host's policy lets none of these become root with a key from loopback: ${users.join(", ")}.`));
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
    if (own && (own.wasTried || !now.wasTried)) now = own;
    // That tells nothing of sshd, so it is no reason to go back.
    if (!now.wasTried) return report(couldNotTry(now.said));
    if (!isWorse(now))
      return report({
        level: "INFO",
        id: "LOGGED_IN",
        title: "An administrator can log in",
        diagnosis: `${now.user} did, over loopback through sshd and PAM${now.user === "root" ? "" : ", and tried sudo"}.`,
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
