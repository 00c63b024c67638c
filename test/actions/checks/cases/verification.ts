import {
  type HostState,
  LeftoverPackages,
  StateAfter,
  StateBefore,
} from "../../../../src/actions/models/host-state.ts";
import { HEALTHY, type Message, rpm } from "../fixtures.ts";
import type { Cases } from "./case.ts";

const change = (after: Partial<HostState>, before: Partial<HostState> = {}): { messages: Message[] } => ({
  messages: [
    [StateBefore, { ...HEALTHY, ...before }],
    [StateAfter, { ...HEALTHY, ...before, ...after }],
  ],
});
const [IPV4, IPV6] = [HEALTHY.addresses.slice(0, 1), HEALTHY.addresses.slice(1)];

export const verificationCases: Cases = {
  VERIFY_NETWORK: {
    quiet: {
      "nothing changed": change({}),
      "there never was a network": change({}, { addresses: [], defaultRoutes: [] }),
    },
    fires: {
      LOST_NETWORK: [
        { ...change({ addresses: IPV6 }), says: ["no IPv4 address"], also: ["CHANGED_ADDRESSES"] },
        { ...change({ addresses: [] }, { addresses: IPV6 }), says: ["no IPv6 address"], also: ["CHANGED_ADDRESSES"] },
        {
          ...change({ defaultRoutes: [] }),
          says: ["It had IPv4 via 192.0.2.1 on ens3"],
          also: ["CHANGED_DEFAULT_ROUTE"],
        },
      ],
      CHANGED_INTERFACES: [{ ...change({ interfaces: ["enp0s3"] }), says: ["Gone: ens3\nNew: enp0s3"] }],
      CHANGED_ADDRESSES: [{ ...change({ addresses: IPV4 }), says: ["Gone: 2001:db8::5/64 on ens3"] }],
      CHANGED_DEFAULT_ROUTE: [
        {
          ...change({ defaultRoutes: [{ family: "IPv4", gateway: "192.0.2.9", device: "ens3" }] }),
          says: ["New: IPv4 via 192.0.2.9"],
        },
      ],
    },
  },
  VERIFY_SERVICES: {
    quiet: {
      "a unit had failed before": change({}),
      "sshd is now started by its socket": change({ activeUnits: ["sshd.socket"] }),
      "sshd was started by hand": change({ activeUnits: [] }, { enabledUnits: [] }),
    },
    fires: {
      LOST_SSH: [
        { ...change({ activeUnits: ["crond.service"] }), says: ["sshd.service was running"] },
        {
          ...change({ ports: ["tcp/22", "tcp/80"], sshPorts: [22] }),
          says: ["tcp/2222"],
          also: ["LOST_PORTS", "FOUND_NEW_PORTS"],
        },
      ],
      FOUND_FAILED_UNITS: [
        { ...change({ failedUnits: ["kdump.service", "shop.service"] }), says: ["systemctl status -- shop.service"] },
      ],
      LOST_ENABLED_UNITS: [{ ...change({ enabledUnits: ["sshd.service"] }), says: ["crond.service"] }],
      FOUND_NEWLY_ENABLED_UNITS: [
        { ...change({ enabledUnits: [...HEALTHY.enabledUnits, "fstrim.timer"] }), says: ["fstrim.timer"] },
      ],
      LOST_PORTS: [{ ...change({ ports: ["tcp/2222"] }), says: ["tcp/80"] }],
      FOUND_NEW_PORTS: [{ ...change({ ports: [...HEALTHY.ports, "tcp/9090"] }), says: ["tcp/9090"] }],
    },
  },
  VERIFY_SYSTEM: {
    quiet: { "a container with an old .rpmnew": change({}) },
    fires: {
      CHANGED_MOUNTS: [{ ...change({ mounts: ["/ (xfs)"] }), says: ["Gone: /home (xfs)"] }],
      FOUND_OLD_KERNEL_RUNNING: [{ ...change({}, { kernel: "4.18.0" }), says: ["4.18.0"] }],
      CHANGED_KERNEL: [
        { ...change({ kernel: "5.14.0" }, { kernel: "4.18.0" }), says: ["4.18.0 became 5.14.0"] },
        {
          ...change({ kernelBuild: "#1 SMP Tue" }, { kernel: "4.18.0", kernelBuild: "#1 SMP Mon" }),
          says: ["became the build #1 SMP Tue"],
        },
      ],
      CHANGED_SELINUX_MODE: [{ ...change({ selinux: "permissive" }), says: ["SELINUX=enforcing"] }],
      LOST_FIPS_MODE: [{ ...change({ fips: false }), says: ["fips=1"] }],
      FOUND_CONFIG_COPIES: [
        {
          ...change({ configCopies: [{ path: "/etc/old.conf.rpmnew", modified: 2 }] }),
          says: ["diff -uN /etc/old.conf /etc/old.conf.rpmnew"],
        },
      ],
    },
  },
  VERIFY_PACKAGES: {
    quiet: { "all were replaced": { messages: [[LeftoverPackages, { packages: [] }]] } },
    fires: {
      FOUND_LEFTOVER_PACKAGES: [
        {
          messages: [[LeftoverPackages, { packages: [rpm("tool 1 1.el8")] }]],
          says: ["dnf remove --noautoremove tool-1-1.el8.x86_64"],
        },
      ],
    },
  },
};
