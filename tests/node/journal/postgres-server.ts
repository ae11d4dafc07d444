import { execFile, execFileSync } from "node:child_process";
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { promisify } from "node:util";
import { freePort, startServer } from "./servers.js";

/** Debian keeps the server's programs off the PATH, in a folder for each version. */
const DEBIAN = "/usr/lib/postgresql";
const debianFolders = existsSync(DEBIAN) ? readdirSync(DEBIAN).map((version) => join(DEBIAN, version, "bin")) : [];
const programs = [...(process.env.PATH ?? "").split(delimiter), ...debianFolders].find((folder) =>
  ["initdb", "postgres"].every((name) => existsSync(join(folder, name))),
);

export const hasPostgres = programs !== undefined;

/** PostgreSQL refuses to run as root. */
function serverUser() {
  if (process.getuid() !== 0) return {};
  const [uid, gid] = ["-u", "-g"].map((flag) => Number(execFileSync("id", [flag, "nobody"])));
  return { uid, gid };
}

/** Starts a server on loopback, with a database of its own. */
export async function startPostgres() {
  const folder = mkdtempSync(join(tmpdir(), "postgres-"));
  const options = { ...serverUser(), cwd: folder, env: { LC_ALL: "C" } };
  if (options.uid) chownSync(folder, options.uid, options.gid);
  const layout = ["--username=postgres", "--auth=trust", "--encoding=UTF8", "--no-sync", "--wal-segsize=1"];
  await promisify(execFile)(join(programs, "initdb"), ["-D", folder, ...layout], options);

  const port = await freePort();
  // The long delay keeps a commit that does not wait for the disk in memory, where a crash loses it.
  const settings = { port, listen_addresses: "127.0.0.1", unix_socket_directories: "", wal_writer_delay: "10s" };
  const args = Object.entries(settings).flatMap(([name, value]) => ["-c", `${name}=${value}`]);
  const start = () => startServer(join(programs, "postgres"), ["-D", folder, ...args], options);
  let stop = await start();
  // SIGQUIT ends all of its processes at once, with nothing more written.
  const crash = () => stop("SIGQUIT");
  return {
    url: `postgres://postgres@127.0.0.1:${port}/postgres`,
    crash,
    async restart() {
      stop = await start();
    },
    async remove() {
      await crash();
      rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
    },
  };
}
