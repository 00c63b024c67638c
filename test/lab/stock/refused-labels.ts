// CentOS 7's kernel refuses labels until a policy is loaded, which is after the guard. The lab's newer one takes them.
import { basename } from "node:path";
import type { Host } from "../host.ts";
import { run } from "../run.ts";

const FOLDER = "/root/strace";
const STRACE = `${FOLDER}/ld-linux-x86-64.so.2 --library-path ${FOLDER} ${FOLDER}/strace`;
const OPTIONS = "-f -c -qq --seccomp-bpf -e trace=lsetxattr -e inject=lsetxattr:error=EOPNOTSUPP";

/** From the next boot on, the guard can set no extended attribute. */
export async function refuseLabelsInGuard(host: Host) {
  const program = Bun.which("strace");
  for (const file of [program, ...(await run(["ldd", program])).match(/\/\S+/g)])
    await host.copyIn(file, `${FOLDER}/${basename(file)}`);
  const init = await host.run(["cat", "/.belay/init"]);
  const command = /^belay\(\) \{ (.*) "\$@"/m.exec(init)[1];
  await host.writeFile("/.belay/init", init.replace(/^belay guard$/m, `${STRACE} ${OPTIONS} ${command} guard`));
}

/** From strace's summary on the console. */
export function countRefusedLabels(host: Host) {
  return Number(/ (\d+) lsetxattr$/m.exec(host.console())?.[1] ?? 0);
}
