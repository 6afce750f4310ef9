/** CPython in this process. A request to a datastore is a C function call, and no text is copied more than once. */
import { CString, dlopen, JSCallback, type Pointer, ptr, read } from "bun:ffi";
import { AtomField, Kind, REQUEST_RANGE } from "../core/layout.ts";
import { type Interpreter, PythonRaise } from "./peer.ts";
import { operateNow, resultOf, type Service, toRaise } from "./service.ts";

/** What the `python3` on `PATH` says of itself; see `describe_interpreter` in bb/_metadata.py. */
export interface InterpreterFacts {
  library: string | null;
  executable: string;
  path: string[];
}

/** The address of a Python object or of bytes. Null stands for a failure. */
type Reference = Pointer | bigint | null;

const RTLD_NOW_GLOBAL = 0x102;
const METH_FASTCALL = 0x80;
const WORD = 8;

const cString = (text: string) => Buffer.from(`${text}\0`);

function openLibrary(path: string) {
  const loader = dlopen("libc.so.6", {
    dlopen: { args: ["ptr", "i32"], returns: "ptr" },
    dlsym: { args: ["ptr", "ptr"], returns: "ptr" },
    memcpy: { args: ["ptr", "ptr", "u32"], returns: "void" },
  }).symbols;
  // Extension modules look for Python's symbols among the global ones.
  const library = loader.dlopen(cString(path), RTLD_NOW_GLOBAL);
  if (!library) throw new Error(`cannot load ${path}`);
  const { symbols } = dlopen(path, {
    Py_InitializeEx: { args: ["i32"], returns: "void" },
    Py_IncRef: { args: ["ptr"], returns: "void" },
    Py_DecRef: { args: ["ptr"], returns: "void" },
    PyRun_SimpleString: { args: ["ptr"], returns: "i32" },
    PyImport_ImportModule: { args: ["ptr"], returns: "ptr" },
    PyObject_GetAttrString: { args: ["ptr", "ptr"], returns: "ptr" },
    PyObject_SetAttrString: { args: ["ptr", "ptr", "ptr"], returns: "i32" },
    PyObject_CallObject: { args: ["ptr", "ptr"], returns: "ptr" },
    PyCFunction_NewEx: { args: ["ptr", "ptr", "ptr"], returns: "ptr" },
    PyErr_Clear: { args: [], returns: "void" },
    PyErr_Print: { args: [], returns: "void" },
    PyLong_AsLong: { args: ["ptr"], returns: "i32" },
    PyLong_FromLong: { args: ["i64"], returns: "ptr" },
    PyTuple_New: { args: ["i64"], returns: "ptr" },
    PyTuple_SetItem: { args: ["ptr", "i64", "ptr"], returns: "i32" },
    PyTuple_GetItem: { args: ["ptr", "i64"], returns: "ptr" },
    PyUnicode_AsUTF8AndSize: { args: ["ptr", "ptr"], returns: "ptr" },
    PyUnicode_DecodeUTF8: { args: ["ptr", "i64", "ptr"], returns: "ptr" },
    PyUnicode_AsEncodedString: { args: ["ptr", "ptr", "ptr"], returns: "ptr" },
    PyBytes_AsString: { args: ["ptr"], returns: "ptr" },
    PyBytes_Size: { args: ["ptr"], returns: "i32" },
  });
  return { ...symbols, memcpy: loader.memcpy, none: loader.dlsym(library, cString("_Py_NoneStruct")) as Pointer };
}

export class EmbeddedPython implements Interpreter {
  readonly #api: ReturnType<typeof openLibrary>;
  /** What C holds pointers to, and so must outlive it. */
  readonly #kept: unknown[] = [];
  readonly #size = new Uint32Array(2);
  readonly #sizeAddress = ptr(this.#size);
  readonly #utf8 = this.#constant("utf-8");
  readonly #surrogatePass = this.#constant("surrogatepass");
  readonly #serve: Pointer;
  readonly #evaluate: Pointer;
  readonly #raise: Pointer;
  #view?: Uint8Array;
  #base = 0;

  constructor(
    facts: InterpreterFacts & { library: string },
    prelude: string,
    private readonly service: Service,
  ) {
    const api = openLibrary(facts.library);
    this.#api = api;
    api.Py_InitializeEx(0);
    const setup = `import sys; sys.executable = ${JSON.stringify(facts.executable)}; sys.path[:] = ${JSON.stringify(facts.path)}`;
    const module = api.PyRun_SimpleString(cString(`${setup}; ${prelude}`))
      ? null
      : api.PyImport_ImportModule(cString("bb._embedded"));
    if (!module) throw new Error(`${facts.library} cannot import bb`);
    const offer = (name: string, body: (args: Pointer, count: number) => Reference) =>
      api.PyObject_SetAttrString(module, cString(name), this.#function(name, body));
    offer("perform", (args, count) => this.#perform(args, count));
    offer("operate", (args) => this.#operate(args));
    const member = (name: string) => api.PyObject_GetAttrString(module, cString(name)) as Pointer;
    [this.#serve, this.#evaluate, this.#raise] = [member("serve"), member("evaluate"), member("raise_failure")];
    api.PyObject_CallObject(member("install"), null);
  }

  call<Result>(name: string, ...args: unknown[]): Result {
    const reply = this.#invoke(this.#serve, this.#fromText(JSON.stringify([name, args])));
    return resultOf(this.#takeJson(reply));
  }

  async callAsync<Result>(name: string, ...args: unknown[]): Promise<Result> {
    return this.call(name, ...args);
  }

  post(name: string, ...args: unknown[]): void {
    this.call(name, ...args);
  }

  batching<Result>(work: () => Result): Result {
    return work();
  }

  /** Python answers with the result, or with a tuple that holds its failure. */
  evaluate(handle: number, code: number, label: number): number {
    const api = this.#api;
    const reply = this.#invoke(
      this.#evaluate,
      api.PyLong_FromLong(handle),
      this.#fromAtom(code),
      this.#fromAtom(label),
    );
    if (!reply) return this.#takeJson(reply);
    const atom = this.#toAtom(reply);
    api.Py_DecRef(reply);
    const { memory } = this.service.core;
    return memory.kind(atom) === Kind.object ? resultOf(JSON.parse(memory.text(atom))) : atom;
  }

  #constant(text: string): Pointer {
    const bytes = Buffer.alloc(256);
    bytes.write(text);
    this.#kept.push(bytes);
    return ptr(bytes);
  }

  #function(name: string, body: (args: Pointer, count: number) => Reference): Reference {
    const callback = new JSCallback(
      (_self: Pointer, args: Pointer, count: number) => {
        try {
          return body(args, count);
        } catch (error) {
          // The call fails, which leaves the exception set.
          return this.#invoke(this.#raise, this.#fromText(JSON.stringify(toRaise(error))));
        }
      },
      { args: ["ptr", "ptr", "i32"], returns: "ptr" },
    );
    // A PyMethodDef: name, function, flags, documentation.
    const definition = new BigUint64Array(32);
    definition.set([BigInt(this.#constant(name)), BigInt(callback.ptr as Pointer), BigInt(METH_FASTCALL)]);
    this.#kept.push(callback, definition);
    return this.#api.PyCFunction_NewEx(ptr(definition), null, null);
  }

  /** Takes over the references to the items. */
  #tuple(...items: Reference[]): Reference {
    const tuple = this.#api.PyTuple_New(items.length);
    for (let index = 0; index < items.length; index++) this.#api.PyTuple_SetItem(tuple, index, items[index] ?? null);
    return tuple;
  }

  #invoke(callable: Pointer, ...args: Reference[]): Reference {
    const tuple = this.#tuple(...args);
    const result = this.#api.PyObject_CallObject(callable, tuple);
    this.#api.Py_DecRef(tuple);
    return result;
  }

  #perform(args: Pointer, count: number): Reference {
    const { exports, memory } = this.service.core;
    const code = this.#api.PyLong_AsLong(read.ptr(args, 0) as Pointer);
    const a = count > 1 ? this.#toAtom(read.ptr(args, WORD) as Pointer) : memory.none;
    const b = count > 2 ? this.#toAtom(read.ptr(args, 2 * WORD) as Pointer) : memory.none;
    const c = count > 3 ? this.#toAtom(read.ptr(args, 3 * WORD) as Pointer) : memory.none;
    const result = exports.perform((code / REQUEST_RANGE) | 0, code % REQUEST_RANGE, a, b, c);
    const kind = memory.kind(result);
    if (kind === Kind.text) return this.#fromAtom(result);
    if (kind !== Kind.none) return this.#tuple(this.#api.PyLong_FromLong(kind), this.#fromAtom(result));
    this.#api.Py_IncRef(this.#api.none);
    return this.#api.none;
  }

  #operate(args: Pointer): Reference {
    const [name, rest] = this.#toJson<[string, unknown[]]>(read.ptr(args, 0) as Pointer);
    return this.#fromText(JSON.stringify(operateNow(this.service, name, rest) ?? null));
  }

  /** Where an address of the core lies in this process. */
  #address(offset: number): Pointer {
    const { bytes } = this.service.core.memory;
    if (bytes !== this.#view) [this.#view, this.#base] = [bytes, ptr(bytes)];
    return (this.#base + offset) as Pointer;
  }

  #fromAtom(atom: number): Reference {
    const length = this.service.core.memory.word(atom + AtomField.length);
    return this.#api.PyUnicode_DecodeUTF8(this.#address(atom + AtomField.bytes), length, this.#surrogatePass);
  }

  #fromText(text: string): Reference {
    const bytes = Buffer.from(text);
    return this.#api.PyUnicode_DecodeUTF8(bytes, bytes.length, null);
  }

  #toJson<Value>(object: Reference): Value {
    const start = this.#api.PyUnicode_AsUTF8AndSize(object, this.#sizeAddress) as Pointer;
    return JSON.parse(new CString(start, 0, this.#size[0]).toString());
  }

  #takeJson<Value>(object: Reference): Value {
    if (!object) {
      this.#api.PyErr_Print();
      throw new Error("the embedded Python has failed");
    }
    const value = this.#toJson<Value>(object);
    this.#api.Py_DecRef(object);
    return value;
  }

  #intern(start: Reference, length: number, kind: number): number {
    const { exports } = this.service.core;
    this.#api.memcpy(this.#address(exports.reserve(length)), start, length);
    return exports.internReserved(length, kind);
  }

  /** From `None`, a `str`, or a tuple of a kind and a `str`. */
  #toAtom(object: Reference, kind: number = Kind.text): number {
    const api = this.#api;
    if (object === api.none) return this.service.core.memory.none;
    const start = api.PyUnicode_AsUTF8AndSize(object, this.#sizeAddress);
    if (start) return this.#intern(start, this.#size[0] as number, kind);
    api.PyErr_Clear();
    const text = api.PyTuple_GetItem(object, 1);
    if (text) return this.#toAtom(text, api.PyLong_AsLong(api.PyTuple_GetItem(object, 0)));
    api.PyErr_Clear();
    const bytes = api.PyUnicode_AsEncodedString(object, this.#utf8, this.#surrogatePass);
    if (!bytes) {
      api.PyErr_Clear();
      throw new PythonRaise("builtins.TypeError", ["the name of a variable or a flag must be a str"]);
    }
    const atom = this.#intern(api.PyBytes_AsString(bytes), api.PyBytes_Size(bytes), kind);
    api.Py_DecRef(bytes);
    return atom;
  }
}
