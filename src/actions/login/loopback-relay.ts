// Joins two connections on 127.0.0.1, so that an sshd in inetd mode and an ssh meet over loopback with no sshd listening.
// It lives in belay's process, so both lose their connection however belay ends.

import { once } from "node:events";
import { readFileSync } from "node:fs";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { ownerOfConnection } from "../../host/parsers/proc-net.ts";

export const LOOPBACK = "127.0.0.1";

export interface Relay extends Disposable {
  port: number;
}

function join(from: Socket, to: Socket): void {
  if (from.destroyed) to.end();
  else from.on("close", () => to.end()).pipe(to);
}

export async function openRelay(): Promise<Relay> {
  const ends: Socket[] = [];
  const server = createServer((socket) => {
    // ssh says what went wrong.
    socket.on("error", () => socket.destroy());
    const ports = { from: socket.remotePort ?? 0, to: socket.localPort ?? 0 };
    // That sshd asks for no second factor, so no other user may reach it.
    const isOwn = ownerOfConnection(readFileSync("/proc/net/tcp", "latin1"), ports) === process.geteuid?.();
    if (!isOwn || ends.length === 2) return void socket.destroy();
    const [first] = ends;
    ends.push(socket);
    if (!first) return;
    join(first, socket);
    join(socket, first);
  });
  await once(server.listen(0, LOOPBACK), "listening");
  return {
    port: (server.address() as AddressInfo).port,
    [Symbol.dispose](): void {
      server.close();
      for (const socket of ends) socket.destroy();
    },
  };
}
