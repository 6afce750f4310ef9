/** Finds the line of metadata that is behind a value. The session must keep history. */
import type { Place } from "../base/errors.ts";
import { words } from "../base/text.ts";
import type { Variables } from "../core/variables.ts";
import type { Variant } from "../metadata/summary.ts";
import type { Session } from "../session/session.ts";

interface Statement extends Place {
  flag: string;
  text: string;
}

export interface Origin extends Place {
  variable: string;
}

const REFERENCE = /\$\{([\w:+./-]+)\}|['"]([A-Z][A-Z0-9_]+)['"]/g;

export class Origins {
  readonly #stores = new Map<Variant, Variables>();

  constructor(private readonly session: Session) {}

  storeOf(variant: Variant): Variables {
    const store = this.#stores.get(variant) ?? this.session.parseVariant(variant.file, variant.head.variant);
    this.#stores.set(variant, store);
    return store;
  }

  #statements(store: Variables, name: string, flag: string): Statement[] {
    const all = this.session.python.call<Statement[]>("bb._commands.history", store.handle, name);
    return all.filter((statement) => statement.flag === flag);
  }

  /** The last statement whose text is in the present value and was not in an earlier one, or else the last of all. */
  ofChange(store: Variables, name: string, before = "", after = ""): Place | undefined {
    const [, variable = "", flag = ""] = /^([^[]*)(?:\[(.*)\])?/.exec(name) ?? [];
    const statements = this.#statements(store, variable, flag);
    const isNew = ({ text }: Statement) => after.includes(text.trim()) && !before.includes(text.trim());
    const found = statements.findLast(isNew) ?? statements.at(-1);
    return found && { file: found.file, line: found.line };
  }

  /** The statement that put a word into a list, which may be that of a variable that the list refers to. */
  ofWord(store: Variables, variable: string, flag: string, word: string, seen = new Set<string>()): Origin | undefined {
    if (seen.has(variable)) return undefined;
    seen.add(variable);
    const holds = (text: string | null) => words(text).some((each) => each.split(":do_")[0] === word);
    const statements = this.#statements(store, variable, flag).toReversed();
    const at = ({ file, line }: Statement) => ({ variable: flag ? `${variable}[${flag}]` : variable, file, line });
    const literal = statements.find(({ text }) => holds(text));
    if (literal) return at(literal);
    for (const statement of statements.filter(({ text }) => holds(tolerating(() => store.expand(text))))) {
      for (const [, braced, quoted] of statement.text.matchAll(REFERENCE)) {
        const name = braced ?? quoted ?? "";
        const deeper = holds(tolerating(() => store.getVar(name))) && this.ofWord(store, name, "", word, seen);
        if (deeper) return deeper;
      }
      return at(statement);
    }
    return undefined;
  }
}

/** History also holds statements that were overridden, and that need not expand in this recipe. */
function tolerating(read: () => string | null): string | null {
  try {
    return read();
  } catch {
    return null;
  }
}
