/** A place in the user's metadata. Line 0 stands for the file as a whole. */
export interface Place {
  file: string;
  line: number;
}

/** Bad input or a failed step. The command prints its place, cause and hint, with no stack, and exits 1. */
export class UserError extends Error {
  constructor(
    readonly reason: string,
    readonly place?: Place,
    readonly hint?: string,
  ) {
    super([place ? `${describePlace(place)}: ${reason}` : reason, hint].filter(Boolean).join("\n"));
  }
}

/** A failure whose message has been reported already. The command exits 1 and prints nothing more. */
export class HandledError extends Error {}

export function describePlace({ file, line }: Place): string {
  return line > 0 ? `${file}:${line}` : file;
}
