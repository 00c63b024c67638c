// Runs in a lab host, and prints how the health check's login as one user went.
import { logIn } from "../../../src/actions/login/log-in.ts";
import { Host } from "../../../src/host/host.ts";

const [user, context] = process.argv.slice(2);
console.log(JSON.stringify(await logIn(new Host(), user, context)));
