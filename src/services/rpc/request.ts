import { isObject, Refusal } from "./channel.ts";

/** The arguments of a request. Asking for one that is absent, or of another type, refuses the request. */
export class Request {
  readonly fields: Readonly<Record<string, unknown>>;

  constructor(fields: unknown) {
    this.fields = isObject(fields) ? fields : {};
  }

  text(name: string): string {
    const value = this.fields[name];
    if (typeof value !== "string") throw new Refusal(`The request needs "${name}" as text`);
    return value;
  }

  optionalText(name: string): string | null {
    return this.fields[name] == null ? null : this.text(name);
  }

  number(name: string): number {
    const value = this.fields[name];
    if (typeof value !== "number") throw new Refusal(`The request needs "${name}" as a number`);
    return value;
  }

  flag(name: string, fallback = false): boolean {
    return Boolean(this.fields[name] ?? fallback);
  }

  object(name: string): Request {
    if (!isObject(this.fields[name])) throw new Refusal(`The request needs "${name}" as an object`);
    return new Request(this.fields[name]);
  }
}
