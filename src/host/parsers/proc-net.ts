import { linesOf } from "./lines.ts";

function rowsOf(text: string): string[][] {
  return linesOf(text).map((line) => line.text.trim().split(/\s+/));
}

const LISTENING_STATE = { tcp: "0A", udp: "07" } as const;
/** 127.0.0.0/8, the same mapped into IPv6, and ::1, as little-endian words. */
const LOOPBACK = /^(?:(?:0{16}FFFF0000)?[0-9A-F]{6}7F|0{24}01000000)$/;

function parseEndpoint(field = ""): { port: number; loopback: boolean } {
  const [address = "", port = ""] = field.split(":");
  return { port: Number.parseInt(port, 16), loopback: LOOPBACK.test(address) };
}

/** The sockets that wait for clients, from /proc/net/tcp, udp, tcp6 or udp6. */
export function parseListeningSockets(text: string, protocol: "tcp" | "udp"): { port: number; loopback: boolean }[] {
  return rowsOf(text)
    .filter((row) => row[3] === LISTENING_STATE[protocol])
    .map((row) => parseEndpoint(row[1]));
}

/** The user who has the connection between these ports of loopback, from /proc/net/tcp. */
export function ownerOfConnection(text: string, { from, to }: { from: number; to: number }): number | undefined {
  const isAt = (endpoint: string | undefined, wanted: number): boolean => {
    const { port, loopback } = parseEndpoint(endpoint);
    return loopback && port === wanted;
  };
  const row = rowsOf(text).find(([, local, remote]) => isAt(local, from) && isAt(remote, to));
  return row && Number(row[7]);
}

export interface DefaultRoute {
  family: "IPv4" | "IPv6";
  /** Null for a route straight onto the link. */
  gateway: string | null;
  device: string;
}

/** From /proc/net/route and /proc/net/ipv6_route. */
export function parseDefaultRoutes(ipv4: string, ipv6: string): DefaultRoute[] {
  const routes: DefaultRoute[] = [];
  for (const [device = "", destination, gateway = "", , , , , mask] of rowsOf(ipv4)) {
    if (destination !== "00000000" || mask !== "00000000" || device === "*") continue;
    const address = Buffer.from(gateway, "hex").reverse().join(".");
    routes.push({ family: "IPv4", gateway: address === "0.0.0.0" ? null : address, device });
  }
  for (const [, prefix, , , gateway = "", , , , , device = "lo"] of rowsOf(ipv6)) {
    // The kernel keeps a default route on lo that rejects everything.
    if (prefix !== "00" || device === "lo") continue;
    const address = URL.parse(`http://[${gateway.replace(/.{4}(?!$)/g, "$&:")}]`)?.hostname.slice(1, -1) ?? "::";
    routes.push({ family: "IPv6", gateway: address === "::" ? null : address, device });
  }
  return routes;
}
