/** The failures of fetching. Each arrives in Python as the exception of `bb.fetch2` that has its name. */
import { PythonError, PythonRaise } from "../python/peer.ts";

export class Failure extends PythonRaise {
  constructor(kind: string, text: string, args: (string | null)[]) {
    super(
      `bb.fetch2.${kind}`,
      args.map((argument) => argument && redact(argument)),
    );
    this.message = redact(text);
  }
}

export const fetchError = (text: string, url: string | null = null) => new Failure("FetchError", text, [text, url]);
export const unpackError = (text: string, url: string) => new Failure("UnpackError", text, [text, url]);
export const parameterError = (text: string, url: string) => new Failure("ParameterError", text, [text, url]);
export const malformedUrl = (text: string, url: string) => new Failure("MalformedUrl", text, [url, text]);
export const missingParameter = (name: string, url: string) =>
  new Failure("MissingParameterError", `${url} needs the parameter ${name}`, [name, url]);

/** Whether `error` is a fetch failure, of one kind if that is given. A layer's fetcher raises them in Python. */
export function isFailure(error: unknown, kind?: string): error is Failure | PythonError {
  if (error instanceof Failure) return !kind || error.type === `bb.fetch2.${kind}`;
  return error instanceof PythonError && error.types.some((type) => type.endsWith(`.${kind ?? "BBFetchException"}`));
}

/** Runs `step`, and returns the fetch failure that it ends in, if any. */
export function failureOf(step: () => unknown): Error | undefined {
  try {
    step();
    return undefined;
  } catch (error) {
    if (isFailure(error)) return error;
    throw error;
  }
}

/** Hides the passwords and tokens of any URL in a text. */
export function redact(text: string): string {
  return text
    .replace(/(:\/\/[^\s/:@]*:)[^\s/]*@/g, "$1***@")
    .replace(
      /([;?&](?:pswd|password|sig|signature|[\w-]*token|x-amz-signature|x-goog-signature)=)[^\s;&'"]+/gi,
      "$1***",
    )
    .replace(/(;user=[^\s;:]*:)[^\s;'"]+/g, "$1***");
}
