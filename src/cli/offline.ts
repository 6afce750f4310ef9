import { mkdirSync, mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { resolve } from "node:path";
import { Level, type Message } from "../base/report.ts";
import { exportMirror } from "../fetch/export.ts";
import { FLOATING_DOMAIN, TOLERATES_FLOATING } from "../fetch/heads.ts";
import { remove } from "../fetch/paths.ts";
import type { Rehearsal } from "../fetch/rehearsal.ts";
import { buildTaskGraph } from "../graph/build.ts";
import { openBuildFolder } from "../query/folder.ts";
import { plural } from "../ui/lines.ts";
import { keepingOutputClean, settingsFor, withUi } from "./frame.ts";
import { insightOptions } from "./insight.ts";
import { command } from "./options.ts";

/** Fields may be added to the JSON without a change of this. */
const FORMAT_VERSION = 1;

export default command({
  name: "offline",
  description: "Checks that DL_DIR and the local mirrors hold all the sources of a build",
  words: { name: "targets", help: "As for bitbake", least: 1, most: Infinity },
  options: {
    ...insightOptions,
    export: { kind: "value", hint: "dir", help: "Write a mirror of just these sources, with their checksums" },
  },
  run(options, targets) {
    const logLevel = Level.warnonce;
    return withUi({ logLevel, quiet: 2 }, async (ui) => {
      const floating = new Map<string, { recipe: string; url: string }>();
      const io = keepingOutputClean(ui);
      const report = (message: Message) => {
        if (message.domain !== FLOATING_DOMAIN) return io.report(message);
        floating.set(message.text, JSON.parse(message.text));
      };
      await using folder = await openBuildFolder(
        settingsFor(["bitbake", ...targets], { logLevel }),
        { ...io, report },
        "read",
      );
      const { session, config } = folder;
      session.override({ BB_NO_NETWORK: "1", [TOLERATES_FLOATING]: "1" });
      const task = options.cmd || config.getVar("BB_DEFAULT_TASK") || "build";
      const graph = await buildTaskGraph(await session.parseRecipes({ keepsObsolete: true }), { targets, task });

      const parent = config.getVar("TMPDIR") || tmpdir();
      mkdirSync(parent, { recursive: true });
      const scratch = mkdtempSync(`${parent}/offline-`);
      using _ = { [Symbol.dispose]: () => remove(scratch) };
      const fetches = graph.tasks.filter(({ name, summary }) => name === "do_fetch" && summary.noexec === undefined);
      const rehearsals = fetches.map(({ variant: { file, head } }) => {
        const { handle } = session.parseVariant(file, head.variant);
        const args = [handle, "rehearse", scratch, options.export !== undefined];
        return { recipe: head.pn, ...session.python.call<Rehearsal>("bb.fetch2._caller.relay", ...args) };
      });
      const missing = rehearsals.flatMap(({ recipe, missing }) => missing.map((each) => ({ recipe, ...each })));
      const found = rehearsals.flatMap(({ found }) => found);
      const sources = new Set([...found, ...missing].map(({ url }) => url)).size;
      const complete = missing.length + floating.size === 0;
      const paths = found.flatMap(({ files }) => files);
      const exported = complete && options.export ? await exportMirror(resolve(options.export), paths) : undefined;

      const lines = [
        ...missing.map(({ recipe, url, reason }) => `${recipe} lacks ${url}\n  ${reason.replaceAll("\n", "\n  ")}`),
        ...[...floating.values()].map(
          ({ recipe, url }) => `${recipe} needs the network to find the revision of ${url}`,
        ),
        complete
          ? `Nothing needs the network: ${plural(sources, "source")} of ${plural(fetches.length, "recipe")} checked.`
          : `${plural(missing.length, "source")} missing, and ${plural(floating.size, "revision")} not fixed.`,
        ...(exported ? [`Wrote ${plural(exported.length, "file")} and SHA256SUMS to ${options.export}`] : []),
      ];
      const data = { targets, complete, sources, missing, floating: [...floating.values()], exported };
      ui.print(options.json ? JSON.stringify({ version: FORMAT_VERSION, ...data }, null, 2) : lines.join("\n"));
      return complete ? 0 : 1;
    });
  },
});
