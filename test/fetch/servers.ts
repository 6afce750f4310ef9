/** Real servers on loopback, which note who came. */
import { spawn } from "node:child_process";
import { mkdirSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { userInfo } from "node:os";
import type { Fetching } from "./support.ts";

export type Reply = string | Uint8Array | ((request: Request) => Response | Promise<Response>);

export interface Server extends Disposable {
  /** With the port. */
  host: string;
  /** A line for each request or connection. */
  seen: string[];
}

export function web(replies: Record<string, Reply>, tls?: { key: string; cert: string }): Server {
  const seen: string[] = [];
  const server = Bun.serve({
    hostname: "127.0.0.1",
    port: 0,
    tls,
    fetch(request) {
      const path = decodeURIComponent(new URL(request.url).pathname);
      seen.push(`${request.method} ${path}`);
      const reply = replies[path];
      return typeof reply === "function"
        ? reply(request)
        : new Response(reply, { status: reply === undefined ? 404 : 200 });
    },
  });
  return { host: `127.0.0.1:${server.port}`, seen, [Symbol.dispose]: () => void server.stop(true) };
}

/** The certificate is in cert.pem too. */
export async function certificate(build: Fetching): Promise<{ key: string; cert: string }> {
  await build.shell(`openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 \
    -subj /CN=127.0.0.1 -addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out cert.pem`);
  return { key: build.read("key.pem"), cert: build.read("cert.pem") };
}

/** Starts a program for each connection, as inetd does. */
export async function inetd({ box }: Fetching, program: string, ...args: string[]): Promise<Server> {
  const seen: string[] = [];
  const children: { kill(): void }[] = [];
  const server = createServer((socket) => {
    seen.push("connection");
    const child = spawn(program, args, { cwd: box.root, env: box.env, stdio: ["pipe", "pipe", "ignore"] });
    children.push(child);
    socket.on("error", () => child.kill()).pipe(child.stdin.on("error", () => socket.destroy()));
    child.stdout.pipe(socket);
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  return {
    host: `127.0.0.1:${(server.address() as AddressInfo).port}`,
    seen,
    [Symbol.dispose]() {
      for (const child of children) child.kill();
      server.close();
    },
  };
}

export function gitServer(build: Fetching): Promise<Server> {
  return inetd(build, "git", "daemon", "--inetd", "--export-all", `--base-path=${build.box.path("srv")}`);
}

/** For a program that listens by itself and prints its address first. */
export async function daemon({ box }: Fetching, ...command: string[]): Promise<Pick<Server, "host"> & Disposable> {
  const child = Bun.spawn(command, { cwd: box.root, env: box.env, stdio: ["ignore", "pipe", "ignore"] });
  const reader = child.stdout.getReader();
  const said = new TextDecoder().decode((await reader.read()).value);
  const port = /:(\d+)/.exec(said)?.[1];
  if (!port) throw new Error(`${command[0]} names no port: ${said}`);
  return { host: `127.0.0.1:${port}`, [Symbol.dispose]: () => child.kill() };
}

/** Its host has the user in front. The clients on PATH are set up to log in. */
export async function sshServer(build: Fetching): Promise<Server> {
  const { root } = build.box;
  await build.shell("for key in host user; do ssh-keygen -q -t ed25519 -N '' -f $key.key; done");
  build.box.write({
    sshd_config: `HostKey ${root}/host.key\nAuthorizedKeysFile ${root}/user.key.pub\nStrictModes no\nSubsystem sftp internal-sftp\n`,
    ssh_config: `IdentityFile ${root}/user.key\nIdentitiesOnly yes\nStrictHostKeyChecking no\nUserKnownHostsFile /dev/null\n`,
  });
  for (const name of ["ssh", "scp", "sftp"]) build.program(name, `exec /usr/bin/${name} -F ${root}/ssh_config "$@"`);
  if (process.getuid?.() === 0) mkdirSync("/run/sshd", { recursive: true });
  const server = await inetd(build, "/usr/sbin/sshd", "-i", "-f", `${root}/sshd_config`);
  return { ...server, host: `${userInfo().username}@${server.host}` };
}
