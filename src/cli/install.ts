import { resolve } from "node:path";
import { SERIES } from "../dialect/series.ts";
import { install } from "../install/install.ts";
import { UsageError } from "../query/failure.ts";
import { command } from "./options.ts";

export default command({
  name: "install",
  description: "Writes a relocatable folder that stands in for BitBake's",
  words: { name: "dir", help: "A new folder, or one that was installed into before", least: 1, most: 1 },
  options: {
    series: {
      kind: "value",
      hint: "name",
      help: `Whose BitBake version editors read from bin/bitbake: ${SERIES.join(" (the default) or ")}`,
    },
  },
  run(options, [folder = ""]) {
    const series = SERIES.find((name) => name === (options.series ?? SERIES[0]));
    if (!series) throw new UsageError(`--series must be ${SERIES.join(" or ")}`);
    install(resolve(folder), series);
    console.log(`Installed in ${resolve(folder)}`);
    return 0;
  },
});
