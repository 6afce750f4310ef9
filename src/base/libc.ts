/** The few system calls that Bun has no blocking form of. */
import { dlopen, ptr } from "bun:ffi";

const AF_UNIX = 1;
const SOCK_STREAM = 1;
const CLOEXEC = 0o2000000;
const F_DUPFD_CLOEXEC = 1030;
const SHUT_RDWR = 2;
const POLLIN = 1;
const PATH_ROOM = 108;

const numbers = (count: number) => ({ args: Array<"i32">(count).fill("i32"), returns: "i32" as const });

const CALLS = {
  socket: numbers(3),
  socketpair: { args: ["i32", "i32", "i32", "ptr"], returns: "i32" },
  bind: { args: ["i32", "ptr", "i32"], returns: "i32" },
  listen: numbers(2),
  accept4: { args: ["i32", "ptr", "ptr", "i32"], returns: "i32" },
  poll: { args: ["ptr", "u64", "i32"], returns: "i32" },
  shutdown: numbers(2),
  fcntl: numbers(3),
  dup2: numbers(2),
} as const;

/** Bun compiles a stub for each function, so only the named ones are loaded. */
function libc<Name extends keyof typeof CALLS>(...names: Name[]) {
  const wanted = Object.fromEntries(names.map((name) => [name, CALLS[name]])) as Pick<typeof CALLS, Name>;
  return dlopen("libc.so.6", wanted).symbols;
}

function checked(result: number, what: string): number {
  if (result < 0) throw Object.assign(new Error(`cannot ${what}`), { syscall: what });
  return result;
}

export function socketPair(): [number, number] {
  const ends = new Int32Array(2);
  checked(libc("socketpair").socketpair(AF_UNIX, SOCK_STREAM | CLOEXEC, 0, ptr(ends)), "make a socket pair");
  return [ends[0] as number, ends[1] as number];
}

export function fitsSocketAddress(path: string): boolean {
  return Buffer.byteLength(path) < PATH_ROOM;
}

export function listenAt(path: string): number {
  const calls = libc("socket", "bind", "listen");
  const address = Buffer.alloc(2 + PATH_ROOM);
  address.writeUInt16LE(AF_UNIX);
  address.write(path, 2);
  const listener = checked(calls.socket(AF_UNIX, SOCK_STREAM | CLOEXEC, 0), "make a socket");
  checked(calls.bind(listener, ptr(address), address.length), `bind ${path}`);
  checked(calls.listen(listener, 1024), `listen at ${path}`);
  return listener;
}

/** The function blocks, and gives a negative number if it is interrupted or the listener is shut down. */
export function acceptor(listener: number): () => number {
  const { accept4 } = libc("accept4");
  return () => accept4(listener, null, null, CLOEXEC);
}

/** The function waits up to so many milliseconds, and tells whether a read would return at once. */
export function readiness(descriptor: number): (milliseconds: number) => boolean {
  const { poll } = libc("poll");
  const request = Int32Array.of(descriptor, POLLIN);
  return (milliseconds) => poll(request, 1, milliseconds) !== 0;
}

/** Wakes every thread that waits on the socket. */
export function shutDown(socket: number): void {
  libc("shutdown").shutdown(socket, SHUT_RDWR);
}

/** Gives a private descriptor for standard output, and sends what else is written there to standard error. */
export function claimStandardOutput(): number {
  const calls = libc("fcntl", "dup2");
  const own = checked(calls.fcntl(1, F_DUPFD_CLOEXEC, 3), "duplicate standard output");
  calls.dup2(2, 1);
  return own;
}

/** Keeps an inherited descriptor from the programs that this one starts. */
export function keepPrivate(descriptor: number): void {
  libc("fcntl").fcntl(descriptor, 2, 1);
}
