/** Accounts and permissions. A token is stored as `ALGORITHM:SALT:DIGEST`, the digest being of salt and token. */
import type { Database } from "bun:sqlite";
import { createHash, getHashes, randomBytes, timingSafeEqual } from "node:crypto";
import { words } from "../../base/text.ts";
import { Refusal } from "../rpc/channel.ts";
import type { Request } from "../rpc/request.ts";
import type { Handlers } from "../rpc/session.ts";

const PERMISSIONS = ["@all", "@db-admin", "@read", "@report", "@user-admin"] as const;
export type Permission = (typeof PERMISSIONS)[number];
export const NO_PERMISSION = "@none";
/** The most that a client may do without logging in, and what it may do by default. */
export const ANONYMOUS_PERMISSIONS: readonly string[] = ["@read", "@report", "@db-admin"];

const TOKEN_BYTES = 48;
const SALT_BYTES = 8;
const FAILED_LOGIN_DELAY_MILLISECONDS = 1000;

type Account = { username: string; token: string; permissions: string };

function sealed(token: string, algorithm = "sha256", salt = randomBytes(SALT_BYTES).toString("hex")): string {
  return `${algorithm}:${salt}:${createHash(algorithm).update(salt).update(token).digest("hex")}`;
}

function opens(token: string, stored: string): boolean {
  const [algorithm = "", salt = ""] = stored.split(":");
  if (!getHashes().includes(algorithm)) return false;
  const [given, wanted] = [Buffer.from(sealed(token, algorithm, salt)), Buffer.from(stored)];
  return given.length === wanted.length && timingSafeEqual(given, wanted);
}

function newToken(): string {
  // A token that starts with a dash would be taken for an option on a command line.
  return randomBytes(TOKEN_BYTES).toString("base64url").replaceAll("-", ".");
}

function described({ username, permissions }: Omit<Account, "token">): { username: string; permissions: string[] } {
  const held = words(permissions);
  return { username, permissions: held.includes("@all") ? [...PERMISSIONS] : held.sort() };
}

function wantedPermissions(request: Request): string {
  const { permissions } = request.fields;
  if (!Array.isArray(permissions)) throw new Refusal('The request needs "permissions" as a list');
  const wanted = [...new Set(permissions)].filter((name) => name !== NO_PERMISSION).sort();
  const unknown = wanted.filter((name) => !PERMISSIONS.includes(name));
  if (unknown.length > 0) throw new Refusal(`Unknown permissions ${unknown.join(", ")}`);
  return wanted.join(" ");
}

export function ensureAdministrator(database: Database, username: string, password: string): void {
  database.run(
    `INSERT INTO users (username, token, permissions) VALUES (?1, ?2, '@all')
      ON CONFLICT (username) DO UPDATE SET token = ?2, permissions = '@all'`,
    [username, sealed(password)],
  );
}

/** Who is on one connection. */
export class Caller {
  username: string | undefined;

  constructor(
    private readonly database: Database,
    private readonly anonymous: readonly string[],
  ) {}

  private account(username: string): Account | null {
    return this.database.query<Account, [string]>("SELECT * FROM users WHERE username = ?").get(username);
  }

  /** The account is read each time, so that taking a permission away also holds for open connections. */
  may(permission: Permission): boolean {
    if (this.anonymous.includes(permission)) return true;
    const account = this.username === undefined ? null : this.account(this.username);
    return account !== null && described(account).permissions.includes(permission);
  }

  require(permission: Permission): void {
    if (!this.may(permission)) {
      throw new Refusal(`${this.username ?? "Anonymous user"} is not allowed to access permissions(s) ${permission}`);
    }
  }

  /** The user that a request is about: the caller, or anyone for an administrator. */
  private subject(request: Request): string {
    const username = request.optionalText("username") ?? this.username;
    if (username === undefined || username !== this.username) this.require("@user-admin");
    return username ?? "";
  }

  private administered(request: Request): string {
    this.require("@user-admin");
    return request.text("username");
  }

  private update(username: string, sql: string, ...values: string[]): void {
    const { changes } = this.database.run(`${sql} WHERE username = ?`, [...values, username]);
    if (changes === 0) throw new Refusal(`No user named '${username}' exists`);
  }

  readingHandlers(): Handlers {
    return {
      auth: async (request) => {
        const username = request.text("username");
        const account = this.account(username);
        if (!account || !opens(request.text("token"), account.token)) {
          await Bun.sleep(FAILED_LOGIN_DELAY_MILLISECONDS);
          throw new Refusal(`Unable to authenticate as ${username}`);
        }
        this.username = username;
        return { result: true, username, permissions: words(account.permissions).sort() };
      },
      "get-user": (request) => {
        const account = this.account(this.subject(request));
        return account && described(account);
      },
      "get-all-users": () => {
        this.require("@user-admin");
        return { users: this.database.query<Account, []>("SELECT * FROM users").all().map(described) };
      },
      "become-user": (request) => {
        const username = this.administered(request);
        const account = this.account(username);
        if (!account) throw new Refusal(`User ${username} doesn't exist`);
        this.username = username;
        return described(account);
      },
    };
  }

  writingHandlers(): Handlers {
    return {
      "new-user": (request) => {
        const [username, permissions, token] = [this.administered(request), wantedPermissions(request), newToken()];
        if (this.account(username)) throw new Refusal(`Cannot create new user '${username}', who exists already`);
        const sql = "INSERT INTO users (username, token, permissions) VALUES (?, ?, ?)";
        this.database.run(sql, [username, sealed(token), permissions]);
        return { ...described({ username, permissions }), token };
      },
      "set-user-perms": (request) => {
        const [username, permissions] = [this.administered(request), wantedPermissions(request)];
        this.update(username, "UPDATE users SET permissions = ?", permissions);
        return described({ username, permissions });
      },
      "refresh-token": (request) => {
        const [username, token] = [this.subject(request), newToken()];
        this.update(username, "UPDATE users SET token = ?", sealed(token));
        return { username, token };
      },
      "delete-user": (request) => {
        const username = this.subject(request);
        this.update(username, "DELETE FROM users");
        return { username };
      },
    };
  }
}
