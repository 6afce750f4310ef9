/** What the core asks of its host. src/core/host.ts answers, and explains each. Any of these may throw. */

export declare function fail(problem: i32, a: usize, b: usize): void;
export declare function notice(notice: i32, a: usize, b: usize, c: usize, d: usize): void;
export declare function evaluate(handle: i32, code: usize, label: usize): usize;
export declare function attemptReplay(handle: i32, trace: usize): usize;
export declare function callFunction(handle: i32, name: usize): void;
export declare function freeze(object: usize): usize;
export declare function scanPython(code: usize, label: usize): usize;
export declare function definePython(name: usize, code: usize, file: usize, line: i32): void;
export declare function applyFilter(value: usize, filter: usize): usize;
export declare function describe(value: usize, isFalseEmpty: bool): usize;
export declare function force(handle: i32, deferred: usize): usize;
export declare function direct(handle: i32, verb: i32, text: usize, file: usize, line: i32): void;
export declare function record(handle: i32, source: i32, name: usize, action: usize, flag: usize, detail: usize): void;
export declare function inherit(handle: i32, parent: i32): void;
export declare function carryHistory(handle: i32, from: usize, to: usize): void;
