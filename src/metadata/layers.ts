/** The collections of `BBFILE_COLLECTIONS`: their patterns, their priorities and what they need of each other. */
import { UserError } from "../base/errors.ts";
import { PatternError, pythonRegex } from "../base/python-regex.ts";
import { Level, type Report } from "../base/report.ts";
import { words } from "../base/text.ts";
import { satisfies } from "../base/version.ts";
import type { Variables } from "../core/variables.ts";

export interface Layer {
  name: string;
  /** `BBFILE_PATTERN`, as written. An empty one matches no file. */
  pattern: string;
  regex: RegExp;
  priority: number;
}

interface Requirement {
  layer: string;
  /** Such as `>= 3`. */
  constraint?: { operator: string; bound: string };
}

function readRequirements(config: Variables, variable: string): Requirement[] {
  const text = (config.getVar(variable) ?? "").replaceAll(",", "");
  return [...text.matchAll(/(\S+)(?:\s+\(([^)]*)\)?)?/g)].map(([, layer = "", inside]) => {
    if (inside === undefined) return { layer };
    const [, operator = "", bound = ""] = /^\s*([<>=!]*)\s*(.*?)\s*$/.exec(inside) ?? [];
    if (satisfies("0", operator, "0") === undefined) {
      throw new UserError(`Error parsing ${variable}: "(${inside})" needs an operator such as >= before the version`);
    }
    return { layer, constraint: { operator, bound } };
  });
}

/** How a requirement is not met, as the end of a sentence about the layer that has it. */
function shortfall(config: Variables, enabled: string[], { layer, constraint }: Requirement): string | undefined {
  if (!enabled.includes(layer)) return `layer '${layer}', but this layer is not enabled in your configuration`;
  if (!constraint) return undefined;
  const wanted = `version ${constraint.operator} ${constraint.bound} of layer '${layer}'`;
  const version = config.getVar(`LAYERVERSION_${layer}`);
  if (!version) return `${wanted}, which does not set LAYERVERSION_${layer}`;
  if (satisfies(version, constraint.operator, constraint.bound)) return undefined;
  return `${wanted}, but version ${version} is enabled. Check that the branches of the two layers match`;
}

/** A layer that states no priority, or zero, comes just above the lowest stated one and above all that it builds on. */
function derivePriorities(stated: Map<string, number>, bases: Map<string, string[]>): (layer: string) => number {
  const floor = [...stated.values()].reduce((lowest, next) => (lowest === 0 ? next : Math.min(lowest, next)), 0);
  const priorityOf = (layer: string, path: string[]): number => {
    const priority = stated.get(layer);
    if (priority) return priority;
    const chain = [...path, layer];
    if (path.includes(layer)) {
      throw new UserError(`Layers depend on each other (${chain.join(" -> ")}); set BBFILE_PRIORITY_${layer}`);
    }
    return 1 + Math.max(floor, ...(bases.get(layer) ?? []).map((base) => priorityOf(base, chain)));
  };
  return (layer) => priorityOf(layer, []);
}

/** Reads the layers in the order of `BBFILE_COLLECTIONS`. Reports every problem, and then throws if there was one. */
export function readLayers(config: Variables, report: Report): Layer[] {
  const names = words(config.getVar("BBFILE_COLLECTIONS"));
  const problems: string[] = [];
  const stated = new Map<string, number>();
  const bases = new Map<string, string[]>();
  for (const name of names) {
    const priority = config.getVar(`BBFILE_PRIORITY_${name}`);
    if (priority && /^\s*[-+]?\d+\s*$/.test(priority)) stated.set(name, Number(priority));
    else if (priority) problems.push(`invalid value for BBFILE_PRIORITY_${name}: "${priority}" is not a whole number`);

    const needed = readRequirements(config, `LAYERDEPENDS_${name}`);
    for (const requirement of needed) {
      const problem = shortfall(config, names, requirement);
      if (problem) problems.push(`Layer '${name}' depends on ${problem}`);
    }
    const welcome = readRequirements(config, `LAYERRECOMMENDS_${name}`).filter((r) => !shortfall(config, names, r));
    bases.set(
      name,
      [...needed, ...welcome].map(({ layer }) => layer),
    );
  }

  const priorityOf = derivePriorities(stated, bases);
  const layers: Layer[] = [];
  for (const name of names) {
    const pattern = config.getVar(`BBFILE_PATTERN_${name}`);
    if (pattern === null) {
      problems.push(`BBFILE_PATTERN_${name} not defined`);
      continue;
    }
    try {
      const regex = pattern ? pythonRegex(pattern, { atStart: true }) : /(?!)/;
      layers.push({ name, pattern, regex, priority: priorityOf(name) });
    } catch (error) {
      if (!(error instanceof PatternError)) throw error;
      problems.push(`BBFILE_PATTERN_${name}: ${error.message}`);
    }
  }
  for (const text of problems) report({ level: Level.error, text });
  if (problems.length > 0) throw new UserError("Errors during parsing layer configuration");
  return layers;
}
