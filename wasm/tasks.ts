/** The tasks of a recipe, and the flags that put them in order. */
import { deleteFlag, putFlag, putValue } from "./assign";
import { Atom, EMPTY, Kind, literal, NO_ITEMS, NONE, ONE } from "./atom";
import { draft, join } from "./draft";
import { expandText, getFlag, getValue } from "./expand";
import { Source } from "./history";
import { notice } from "./host";
import { Notice, Problem, refuse } from "./problem";
import { Feature, has } from "./settings";
import { findVariable, Store } from "./store";
import { itemsOf, listHas, listWith, listWithout, startsWith } from "./text";

export const TASKS = literal("__BBTASKS");
const TASK = literal("task");
const DEPS = literal("deps");
const TASK_TABLE = literal("_task_deps");
const TEXT_ONE = literal("1");
const GRAPH_FLAGS = itemsOf(
  literal("mcdepends depends rdepends deptask rdeptask recrdeptask recideptask nostamp fakeroot noexec umask"),
);
const SWITCHES = itemsOf(literal("nostamp fakeroot noexec"));

export function asList(key: Atom, value: Atom): Atom {
  if (value.length == 0) return NO_ITEMS;
  if (value.kind != Kind.List) refuse<Atom, Atom>(Problem.NotText, key, value);
  return value;
}

export function listIn(data: Store, key: Atom): Atom {
  return asList(key, getValue(data, key, 0));
}

function parentsOf(data: Store, task: Atom): Atom {
  return asList(task, getFlag(data, task, DEPS, 0));
}

function taskName(name: Atom): Atom {
  return startsWith(name, "do_") ? name : join(EMPTY, "do_", name);
}

function neighbour(name: Atom): Atom {
  return has(Feature.TaskLists) ? taskName(name) : name;
}

export function addTask(data: Store, name: Atom, before: Atom, after: Atom): void {
  const task = taskName(name);
  putFlag(data, task, TASK, ONE);
  const tasks = listIn(data, TASKS);
  putValue(data, TASKS, listHas(tasks, task) ? tasks : listWith(tasks, task));

  let parents = parentsOf(data, task);
  const earlier = itemsOf(after);
  for (let index = 0; index < earlier.length; index++) {
    const parent = neighbour(earlier.at(index));
    if (!listHas(parents, parent)) parents = listWith(parents, parent);
  }
  putFlag(data, task, DEPS, parents);

  const later = itemsOf(before);
  for (let index = 0; index < later.length; index++) {
    const child = neighbour(later.at(index));
    const theirs = parentsOf(data, child);
    if (!listHas(theirs, task)) putFlag(data, child, DEPS, listWith(theirs, task, true));
  }
}

export function deleteTask(data: Store, name: Atom): void {
  const task = taskName(name);
  const tasks = listIn(data, TASKS);
  if (listHas(tasks, task)) {
    deleteFlag(data, Source.Engine, task, TASK);
    putValue(data, TASKS, listWithout(tasks, task));
  }
  deleteFlag(data, Source.Engine, task, DEPS);
  const others = itemsOf(listIn(data, TASKS));
  for (let index = 0; index < others.length; index++) {
    const parents = parentsOf(data, others.at(index));
    if (listHas(parents, task)) putFlag(data, others.at(index), DEPS, listWithout(parents, task));
  }
}

function addRow(task: Atom, flag: Atom, value: Atom): void {
  draft.addItem(task);
  draft.addItem(flag);
  draft.addItem(value);
}

/** Sets `_task_deps` from a list of tasks. Each has a row `task`, a row for each flag, and a row `deps` for each parent. */
export function tabulateTasks(data: Store, list: Atom): void {
  const tasks = itemsOf(list);
  const mark = draft.length;
  for (let index = 0; index < tasks.length; index++) {
    const task = expandText(data, tasks.at(index));
    putFlag(data, task, TASK, ONE);
    addRow(task, TASK, EMPTY);
    const variable = findVariable(data, task)!;
    for (let which = 0; which < GRAPH_FLAGS.length; which++) {
      const flag = GRAPH_FLAGS.at(which);
      const written = variable.flagOrDefault(flag);
      if (!written) continue;
      const value = expandText(data, written, task, flag);
      if (value != TEXT_ONE && SWITCHES.has(flag)) {
        notice(Notice.FlagNotOne, changetype<usize>(task), changetype<usize>(flag), 0, 0);
      }
      if (value != NONE) addRow(task, flag, value);
    }
    const parents = itemsOf(parentsOf(data, task));
    for (let which = 0; which < parents.length; which++) addRow(task, DEPS, expandText(data, parents.at(which)));
  }
  putValue(data, TASK_TABLE, draft.finish(mark, Kind.Tasks));
}
