import { existsSync } from "node:fs";
import { join } from "node:path";
import { EL9, REPOSITORY_PORT } from "../releases.ts";
import type { HostLayout } from "./layout.ts";

/** Serves a host's repositories on the loopback of this process's network namespace. */
export function serveRepositories(layout: HostLayout): Bun.Server<undefined> {
  return Bun.serve({
    hostname: "127.0.0.1",
    port: REPOSITORY_PORT,
    development: false,
    async fetch(request): Promise<Response> {
      // Joining to the root first resolves every .. inside it. The URL of an HTTP/1.0 request has no host.
      const path = join("/", decodeURIComponent(new URL(request.url, "http://localhost").pathname));
      if (path.startsWith(`/${EL9.id}`) && existsSync(layout.deadMarker)) {
        return new Response("This repository is down.\n", { status: 503 });
      }
      const file = Bun.file(join(layout.repositories, path));
      return (await file.exists()) ? new Response(file) : new Response("Not found.\n", { status: 404 });
    },
  });
}
