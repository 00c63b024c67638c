import { expect, test } from "bun:test";
import { ownerOfConnection, parseDefaultRoutes, parseListeningSockets } from "../../../src/host/parsers/proc-net.ts";

test("only listening sockets count, and loopback is told apart", () => {
  const table = `  sl  local_address rem_address   st
   0: 00000000:0016 00000000:0000 0A
   1: 0100007F:0019 00000000:0000 0A
   2: 0502000A:0016 0202000A:C350 01
   3: 00000000000000000000000001000000:0019 00000000000000000000000000000000:0000 0A
   4: 00000000000000000000000000000000:01BB 00000000000000000000000000000000:0000 0A
`;
  expect(parseListeningSockets(table, "tcp")).toEqual([
    { port: 22, loopback: false },
    { port: 25, loopback: true },
    { port: 25, loopback: true },
    { port: 443, loopback: false },
  ]);
});

test("a connection's owner is that of the end that it comes from", () => {
  const table = `  sl  local_address rem_address   st tx_queue rx_queue tr tm->when retrnsmt   uid
   0: 0100007F:9C40 0100007F:C350 01 00000000:00000000 00:00000000 00000000     0
   1: 0502000A:C350 0202000A:9C40 01 00000000:00000000 00:00000000 00000000     0
   2: 0100007F:C350 0100007F:9C40 01 00000000:00000000 00:00000000 00000000  1000
`;
  expect(ownerOfConnection(table, { from: 50_000, to: 40_000 })).toBe(1000);
  expect(ownerOfConnection(table, { from: 50_001, to: 40_000 })).toBeUndefined();
});

test("default routes are found in both families, without the kernel's rejecting one", () => {
  const zero = "0".repeat(32);
  const ipv4 = `Iface\tDestination\tGateway \tFlags\tRefCnt\tUse\tMetric\tMask
ens3\t00000000\t010200C0\t0003\t0\t0\t100\t00000000
ens3\t000200C0\t00000000\t0001\t0\t0\t100\t00FFFFFF
tun0\t00000000\t00000000\t0001\t0\t0\t0\t00000080
`;
  const ipv6 = `${zero} 00 ${zero} 00 fe800000000000000000000000000001 00000400 00000001 00000000 00000003 ens3
${zero} 00 ${zero} 00 ${zero} ffffffff 00000001 00000000 00200200 lo
`;
  expect(parseDefaultRoutes(ipv4, ipv6)).toEqual([
    { family: "IPv4", gateway: "192.0.2.1", device: "ens3" },
    { family: "IPv6", gateway: "fe80::1", device: "ens3" },
  ]);
});
