/** A run as one HTML page. It has no script and loads nothing, and every value passes through `html`, which escapes it. */
import type { JobRow, RunSummary } from "./summary.ts";

const LISTED_JOBS = 25;

const STYLE = `
:root { color-scheme: light dark; font: 15px/1.45 system-ui, sans-serif }
body { max-width: 72rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
table { border-collapse: collapse } td, th { padding: .15rem 1.2rem .15rem 0; text-align: right }
td:first-child, th:first-child { text-align: left } th { border-bottom: 1px solid gray }
pre { white-space: pre-wrap; background: #8882; padding: .6rem }
.lane { position: relative; height: 1.4rem; margin-bottom: 2px; background: #8882 }
.job { position: absolute; height: 100%; min-width: 1px; overflow: hidden; white-space: nowrap; font-size: .7rem;
  line-height: 1.4rem; text-indent: 3px; box-shadow: inset -1px 0 Canvas }
.job, .key { color: white; background: #3b6ea5 } .key { padding: 0 .4rem }
.setscene { background: #2f7d5b } .critical { background: #a85f00 } .failed { background: #b3261e }
.axis { display: flex; justify-content: space-between; font-size: .8rem }
svg { display: block; width: 100%; height: 4rem; background: #8882 } polygon { fill: #3b6ea5 }`;

class Markup {
  constructor(readonly text: string) {}
}

function html(pieces: TemplateStringsArray, ...values: unknown[]): Markup {
  const show = (value: unknown): string =>
    Array.isArray(value) ? value.map(show).join("") : value instanceof Markup ? value.text : Bun.escapeHTML(`${value}`);
  return new Markup(pieces.reduce((text, piece, at) => text + show(values[at - 1]) + piece));
}

function duration(seconds: number): string {
  return seconds < 120 ? `${seconds.toFixed(1)} s` : `${(seconds / 60).toFixed(1)} min`;
}

function percent(part: number, whole: number): string {
  return (whole > 0 ? (100 * part) / whole : 0).toFixed(3);
}

function nameOf({ recipe, task }: JobRow): string {
  return `${recipe}:${task}`;
}

function jobTable(jobs: JobRow[]): Markup {
  const row = (job: JobRow) => html`<tr><td>${nameOf(job)}<td>${duration(job.start)}<td>${duration(job.seconds)}
    <td>${job.cpu === undefined ? "" : duration(job.cpu)}<td>${job.memory ? `${Math.round(job.memory / 2 ** 20)} MiB` : ""}`;
  return html`<table><tr><th>Task<th>Start<th>Time<th>CPU<th>Peak memory${jobs.map(row)}</table>`;
}

function axis(seconds: number): Markup {
  return html`<div class="axis">${[0, 1, 2, 3, 4].map((at) => html`<span>${duration((seconds * at) / 4)}</span>`)}</div>`;
}

function timeline({ jobs, seconds, criticalPath }: RunSummary): Markup {
  const critical = new Set(criticalPath);
  const bar = (job: JobRow) => {
    const kind = job.status ? "failed" : critical.has(job.job) ? "critical" : job.setscene ? "setscene" : "";
    const place = `left:${percent(job.start, seconds)}%;width:${percent(job.seconds, seconds)}%`;
    return html`<div class="job ${kind}" style="${place}" title="${nameOf(job)}, ${duration(job.seconds)}">${nameOf(job)}</div>`;
  };
  const lanes = [...Map.groupBy(jobs, ({ lane }) => lane).values()];
  return html`${lanes.map((lane) => html`<div class="lane">${lane.map(bar)}</div>`)}${axis(seconds)}
    <p><span class="key">task</span> <span class="key setscene">setscene</span>
    <span class="key critical">critical path</span> <span class="key failed">failed</span>`;
}

function pressure({ samples, seconds }: RunSummary): Markup {
  if (!samples.some(({ pressure }) => pressure.cpu !== undefined)) {
    return html`<p>There are no readings: the run was too short, or the kernel gives none.`;
  }
  const chart = (resource: "cpu" | "io" | "memory", name: string) => {
    const values = samples.map(({ pressure }) => pressure[resource] ?? 0);
    const peak = values.reduce((most, value) => Math.max(most, value));
    const places = [0, ...samples.map(({ at }) => at)].map((at) => percent(at, seconds));
    const steps = values.flatMap((value, at) => [at, at + 1].map((end) => `${places[end]},-${percent(value, peak)}`));
    return html`<p>${name}, at most ${peak} µs a second</p><svg viewBox="0 -100 100 100" preserveAspectRatio="none">
      <polygon points="0,0 ${steps.join(" ")} ${places.at(-1)},0"/></svg>`;
  };
  const held = samples.filter(({ heldBack }) => heldBack).length;
  return html`${chart("cpu", "CPU")}${chart("io", "I/O")}${chart("memory", "Memory")}${axis(seconds)}
    <p>Tasks were held back at ${held} of ${samples.length} readings.`;
}

function sstate({ sstate: { restored, failed, present, missed } }: RunSummary): Markup {
  return html`<table><tr><td>Restored<td>${restored}<tr><td>In place or not needed<td>${present ?? "unknown"}
    <tr><td>Had to be built<td>${missed ?? "unknown"}<tr><td>Failed to restore<td>${failed}</table>`;
}

function troubles({ jobs, messages }: RunSummary): Markup {
  const logs = jobs.filter(({ log }) => log).map((job) => html`<h3>${nameOf(job)}</h3><pre>${job.log}</pre>`);
  const lines = messages.map(({ level, text }) => html`<pre>${level.toUpperCase()}: ${text}</pre>`);
  return logs.length + lines.length > 0 ? html`${logs}${lines}` : html`<p>None.`;
}

export function renderPage(run: RunSummary): string {
  const { jobs, targets } = run;
  const onPath = new Set(run.criticalPath);
  const path = jobs.filter(({ job }) => onPath.has(job));
  const pathSeconds = path.reduce((sum, { seconds }) => sum + seconds, 0);
  const hungriest = jobs.toSorted((a, b) => (b.memory ?? 0) - (a.memory ?? 0)).slice(0, LISTED_JOBS);
  const failed = jobs.filter(({ status, setscene }) => status && !setscene).length;
  return html`<!doctype html><html lang="en"><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${targets.join(" ")}</title><style>${new Markup(STYLE)}</style>
<h1>${targets.join(" ")}</h1>
<p>Started ${run.time}. ${duration(run.seconds)} with ${run.threads} threads; ${jobs.length} jobs ran for ${run.tasks} tasks,
and ${failed} failed. ${run.finished ? "" : "The run was killed, or is still going."}
<section id="timeline"><h2>Timeline</h2>${timeline(run)}</section>
<section id="critical"><h2>Critical path</h2>
<p>The longest chain of dependencies took ${duration(pathSeconds)}.</p>${jobTable(path)}</section>
<section id="pressure"><h2>Pressure</h2>${pressure(run)}</section>
<section id="memory"><h2>Memory by task</h2>${jobTable(hungriest)}</section>
<section id="sstate"><h2>Shared state</h2>${sstate(run)}</section>
<section id="troubles"><h2>Failures and warnings</h2>${troubles(run)}</section>
`.text;
}
