import { Chains, type Choice, type Step } from "../insight/why.ts";
import { answerAbout, insightOptions, showPlace } from "./insight.ts";
import { command } from "./options.ts";

function showChoice(what: string, { reason, place, others }: Choice): string[] {
  if (others.length === 0) return [];
  return [`  ${what} wins over ${others.join(", ")}: ${reason}${place ? `, at ${showPlace(place)}` : ""}`];
}

function showStep({ from, name, through, origin, recipe, version, provider, versionChoice }: Step): string[] {
  return [
    `${from} needs ${name}${name === recipe ? "" : `, from ${recipe},`} through ${through}`,
    ...(origin ? [`  ${origin.variable} has it from ${showPlace(origin)}`] : []),
    ...showChoice(recipe, provider),
    ...showChoice(`version ${version}`, versionChoice),
  ];
}

export default command({
  name: "why",
  description: "Shows the shortest chain of dependencies that brings a recipe into a build",
  words: {
    name: "names",
    help: "TARGET RECIPE; the second may also be a package or a provided name",
    least: 2,
    most: 2,
  },
  options: insightOptions,
  run: (options, [target = "", recipe = ""]) =>
    answerAbout([target], options, async (workspace, graph, origins) => {
      const steps = new Chains(workspace, graph, origins).to(recipe);
      const lines = steps.length > 0 ? steps.flatMap(showStep) : [`${recipe} is the target itself`];
      return { data: { target, recipe, steps }, lines };
    }),
});
