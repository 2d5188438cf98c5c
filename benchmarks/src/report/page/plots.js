
// The cactus, scatter and scaling plots.

const MEBIBYTE = 2 ** 20;
const isSolved = (run) => run.status === "yes" || run.status === "no";
const timeOrLimit = (run) => (isSolved(run) ? run.seconds : run.limit);
const ascending = (a, b) => a - b;
const describe = (each, run) => `${each.name}\n${data.solvers[run.solver]}: ${run.status}, ${figure(run.seconds)} s`;
const MEASURES = [
  { name: "seconds", of: timeOrLimit },
  { name: "peak MiB", of: (run) => run.memory / MEBIBYTE },
];

function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(item);
  }
  return groups;
}

// Fills a <select> and returns a function that gives the chosen item.
function offer(id, items, nameOf, onChange, first = 0) {
  const select = byId(id);
  select.replaceChildren();
  for (const item of items) add(select, "option", {}, nameOf(item));
  select.selectedIndex = Math.min(first, items.length - 1);
  select.onchange = onChange;
  return () => items[select.selectedIndex];
}

function drawCactus(cases) {
  const chart = new Chart("cactus");
  const solved = cases.map((each) => each.runs.filter(isSolved)).filter((runs) => runs.length > 0);
  if (solved.length === 0) return chart.nothing("No case was solved.");
  const curves = [...groupBy(solved.flat(), (run) => run.solver)].map(([solver, runs]) => ({
    name: data.solvers[solver], colour: colourOf(solver), times: runs.map((run) => run.seconds),
  }));
  const best = solved.map((runs) => extent(runs.map((run) => run.seconds))[0]);
  chart.axes(linearAxis("cases solved", [solved.length]), logAxis("seconds", curves.flatMap((curve) => curve.times)));
  const pointsOf = (times) => times.sort(ascending).map((seconds, index) => [index + 1, seconds]);
  for (const { name, colour, times } of curves) {
    const points = pointsOf(times);
    chart.line(points, { stroke: colour });
    const marked = points.length <= 60 ? points : points.slice(-1);
    for (const [count, seconds] of marked) chart.dot(count, seconds, colour, true, `${name}: ${count} within ${figure(seconds)} s`);
    chart.key(colour, name);
  }
  chart.line(pointsOf(best), { class: "guide" });
  chart.note("Dashed: the virtual best.");
}

function drawScatter(cases, across, up) {
  const chart = new Chart("scatter");
  const runsOf = (each) => [across, up].map((solver) => each.runs.find((run) => run.solver === solver));
  const pairs = cases.map((each) => ({ each, runs: runsOf(each) })).filter(({ runs }) => runs.every(Boolean));
  if (across === up || pairs.length === 0) return chart.nothing("This plot needs two solvers that met the same cases.");
  const times = pairs.flatMap(({ runs }) => runs.map(timeOrLimit));
  const [x, y] = [across, up].map((solver) => logAxis(`${data.solvers[solver]}, seconds`, times));
  chart.axes(x, y);
  chart.line([x.ticks[0], x.ticks.at(-1)].map((tick) => [tick, tick]), { class: "guide" });
  const colours = new Map([["yes", COLOURS[2]], ["no", COLOURS[4]], ["unsolved", "#888"]]);
  for (const { each, runs } of pairs) {
    const colour = colours.get(runs.find(isSolved)?.status ?? "unsolved");
    const title = runs.map((run) => describe(each, run)).join("\n");
    chart.dot(timeOrLimit(runs[0]), timeOrLimit(runs[1]), colour, runs.every(isSolved), title);
  }
  for (const [name, colour] of colours) chart.key(colour, name);
  chart.note(`Above the diagonal, ${data.solvers[across]} is faster. Hollow: a failure, drawn at its limit.`);
}

// A series follows one numeric parameter of a suite entry, with the others fixed and the seeds pooled.
function parameterSeries(cases) {
  const sweeps = cases.flatMap((each) => {
    const settings = Object.entries(each.parameters).filter(([name]) => name !== "seed");
    return settings.filter(([, value]) => Number.isFinite(Number(value))).map(([axis]) => {
      const fixed = settings.filter(([name]) => name !== axis).map(([name, value]) => ` ${name}=${value}`);
      return { each, axis, name: `${each.group}${fixed.join("")} by ${axis}` };
    });
  });
  const series = [...groupBy(sweeps, (sweep) => sweep.name)].map(([name, members]) => {
    const [axis, own] = [members[0].axis, members.map((member) => member.each)];
    const steps = new Set(own.map((each) => each.parameters[axis])).size;
    return { name, axis, steps, cases: own, joined: true, of: (each) => Number(each.parameters[axis]) };
  });
  return series.filter(({ steps }) => steps > 1).sort((a, b) => b.steps - a.steps);
}

function sizeSeries(cases) {
  const names = new Set(cases.flatMap((each) => each.runs.flatMap((run) => Object.keys(run.sizes))));
  return [...names].map((axis) => ({ name: `all cases by ${axis}`, axis, cases, of: (_, run) => run.sizes[axis] }));
}

// The median of each step; a failure ranks after every answer.
function medians(points) {
  const worse = (a, b) => isSolved(b.run) - isSolved(a.run) || a.y - b.y;
  const steps = [...groupBy(points, (point) => point.x).values()];
  return steps.map((step) => step.sort(worse)[step.length >> 1]).sort((a, b) => a.x - b.x);
}

function drawScaling(series, measure) {
  const chart = new Chart("scaling");
  const pointsOf = (each) => each.runs.map((run) => ({ each, run, x: series.of(each, run), y: measure.of(run) }));
  const points = (series?.cases ?? []).flatMap(pointsOf).filter(({ x, y }) => Number.isFinite(x) && y > 0);
  if (points.length === 0) return chart.nothing("These results have no sizes or ranges of parameters.");
  const xs = points.map((point) => point.x);
  const [least, most] = extent(xs);
  const across = (least > 0 && most >= 20 * least ? logAxis : linearAxis)(series.axis, xs);
  const curves = [...groupBy(points, (point) => point.run.solver)].map(([solver, own]) => [solver, series.joined ? medians(own) : own]);
  chart.axes(across, logAxis(measure.name, curves.flatMap(([, shown]) => shown.map((point) => point.y))));
  for (const [solver, shown] of curves) {
    if (series.joined) chart.line(shown.map(({ x, y }) => [x, y]), { stroke: colourOf(solver) });
    for (const { each, run, x, y } of shown) chart.dot(x, y, colourOf(solver), isSolved(run), describe(each, run));
    chart.key(colourOf(solver), data.solvers[solver]);
  }
  chart.note(`${series.joined ? "The median of the seeds. " : ""}Hollow: a failure.`);
}

function drawPlots(cases) {
  drawCactus(cases);
  const solvers = [...new Set(cases.flatMap((each) => each.runs.map((run) => run.solver)))].sort(ascending);
  const scatter = () => drawScatter(cases, across(), up());
  const across = offer("across", solvers, (solver) => data.solvers[solver], scatter);
  const up = offer("up", solvers, (solver) => data.solvers[solver], scatter, 1);
  scatter();
  const scaling = () => drawScaling(series(), measure());
  const series = offer("series", [...parameterSeries(cases), ...sizeSeries(cases)], ({ name }) => name, scaling);
  const measure = offer("measure", MEASURES, ({ name }) => name, scaling);
  scaling();
}

const formats = [...groupBy(data.cases, (each) => each.format || "unknown")];
const choices = formats.length === 1 ? formats : [...formats, ["all", data.cases]];
const format = offer("format", choices, ([name]) => name, () => drawPlots(format()[1]));
drawPlots(format()[1]);
