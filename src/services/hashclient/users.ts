/** The commands that manage accounts. */
import { UserError } from "../../base/errors.ts";
import { type Action, action, printFields, printTable } from "./action.ts";

interface User {
  username: string;
  permissions?: string[];
  token?: string;
}

function userAction(request: string, description: string, takes: "any user" | "a user" | "permissions"): Action {
  const permissions = { type: "positional", required: false, description: "Such as @read @report" } as const;
  return action({
    description,
    args: {
      username: { type: "string", alias: "u", required: takes !== "any user", description: "The user" },
      ...(takes === "permissions" ? { permissions } : {}),
    },
    async run({ client }, { username, _: permissions }) {
      const user = await client.call<User | null>(request, { username, permissions });
      if (!user) throw new UserError(`No user named '${username}' exists`);
      printFields({ Username: user.username, Permissions: user.permissions?.join(" "), Token: user.token });
    },
  });
}

export const userActions = {
  "get-user": userAction("get-user", "Show a user, by default yourself", "any user"),
  "refresh-token": userAction("refresh-token", "Give a user a new token, by default yourself", "any user"),
  "new-user": userAction("new-user", "Create a user and show the token", "permissions"),
  "set-user-perms": userAction("set-user-perms", "Replace a user's permissions", "permissions"),
  "delete-user": userAction("delete-user", "Delete a user", "a user"),
  "get-all-users": action({
    description: "List the users",
    async run({ client }) {
      const { users } = await client.call<{ users: User[] }>("get-all-users");
      printTable(
        ["Username", "Permissions"],
        users.map((user) => [user.username, user.permissions?.join(" ") ?? ""]),
      );
    },
  }),
};
