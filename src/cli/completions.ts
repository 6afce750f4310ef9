import { UsageError } from "../query/failure.ts";
import { writeFully } from "../ui/screen.ts";
import { command } from "./options.ts";

const NAMES = "bunbake bitbake bitbake-getvar bitbake-layers bitbake-diffsigs bitbake-dumpsig";

/** Both ask the binary, and fall back on file names. Bash splits words at colons, so it is given the line itself. */
const SCRIPTS: Record<string, string> = {
  bash: `_bunbake() {
  local words line=\${COMP_LINE:0:COMP_POINT}
  read -ra words <<<"$line"
  [[ $line == *[[:space:]] ]] && words+=("")
  local last=\${words[-1]}
  mapfile -t COMPREPLY < <(bunbake internal complete "\${words[@]}" 2>/dev/null)
  [[ $COMP_WORDBREAKS == *:* ]] && COMPREPLY=("\${COMPREPLY[@]#"\${last%"\${last##*:}"}"}")
}
complete -o default -F _bunbake ${NAMES}
`,
  zsh: `_bunbake() {
  local -a found=(\${(f)"$(bunbake internal complete "\${(@)words[1,CURRENT]}" 2>/dev/null)"})
  if (( $#found )); then compadd -a found; else _files; fi
}
compdef _bunbake ${NAMES}
`,
};

export default command({
  name: "completions",
  description: 'Prints completions for a shell; load them with: eval "$(bunbake completions bash)"',
  words: { name: "shell", help: "bash or zsh", least: 1, most: 1 },
  options: {},
  run(_options, [shell = ""]) {
    if (!Object.hasOwn(SCRIPTS, shell)) throw new UsageError("there are completions for bash and zsh");
    writeFully(1, SCRIPTS[shell] ?? "");
    return 0;
  },
});
