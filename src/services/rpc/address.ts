import { UserError } from "../../base/errors.ts";

export type Address =
  | { kind: "unix"; path: string }
  | { kind: "tcp"; host: string; port: number }
  | { kind: "websocket"; host: string; port: number; url: string };

const HOST_AND_PORT = /^(?:\[([^\]]*)\]|([^:/]*))(?::(\d+))?$/;
const HIGHEST_PORT = 65535;

/** Reads `unix://PATH`, `HOST:PORT`, `ws://…` or `wss://…`. An empty host stands for every interface. */
export function parseAddress(text: string): Address {
  if (text.startsWith("unix://")) return { kind: "unix", path: text.slice("unix://".length) };
  const [, scheme, authority] = /^(wss?):\/\/(?:[^/@]*@)?([^/?]*)/.exec(text) ?? [];
  const match = HOST_AND_PORT.exec(authority ?? text);
  const port = Number(match?.[3] ?? (scheme && (scheme === "wss" ? 443 : 80)));
  if (!match || !(port <= HIGHEST_PORT)) {
    throw new UserError(`"${text}" is not an address`, undefined, "Use unix://PATH, HOST:PORT or ws://HOST:PORT.");
  }
  const host = match[1] ?? match[2] ?? "";
  return scheme ? { kind: "websocket", host, port, url: text } : { kind: "tcp", host, port };
}

export function hostAndPort(host: string, port: number): string {
  return host.includes(":") ? `[${host}]:${port}` : `${host}:${port}`;
}
