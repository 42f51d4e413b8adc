// The large plot, whose curves are made here from the traces that explorer.py packs. The rules are those of curves.py.

const MOST_BANDS = 6;  // more would cover each other

function unpacked({width, base64}) {
  const bytes = Uint8Array.from(atob(base64), character => character.charCodeAt(0));
  return new (width === 8 ? Float64Array : Float32Array)(bytes.buffer);
}

// Return a run's curve in the coordinates of the picture, where interpolation is linear.
function pathOf(run, columns, choice, rules) {
  const path = {x: [], y: []};
  let best = Infinity;
  for (let k = run.start; k < run.start + run.count; k++) {
    let x = columns.x[k];
    let y = columns.y[k];
    if (!Number.isFinite(x) || !Number.isFinite(y) || (choice.logX && !(columns.iteration[k] > 0 && x > 0))) continue;
    x += choice.cost === "seconds" ? run.setup : 0;
    y = Math.max(-rules.largest, Math.min(y, rules.largest));
    best = Math.min(best, y);
    y = choice.best ? best : y;
    path.x.push(choice.logX ? Math.log(x) : x);
    path.y.push(choice.logY ? Math.log(Math.max(y, rules.smallest)) : y);
  }
  return path;
}

function interpolated(grid, {x, y}) {
  let k = 0;
  return grid.map(place => {
    while (k + 1 < x.length && x[k + 1] <= place) k++;
    return place <= x[k] || k + 1 === x.length ? y[k] : y[k] + (y[k + 1] - y[k]) * (place - x[k]) / (x[k + 1] - x[k]);
  });
}

const increasing = values => values.toSorted((a, b) => a - b);

// Return the median until most runs have ended, and the range. A run that has ended keeps its last value.
function medianOf(paths, choice, rules) {
  const [outX, outY] = [choice.logX, choice.logY].map(isLog => isLog ? Math.exp : Number);
  if (paths.length === 1) return {x: paths[0].x.map(outX), y: paths[0].y.map(outY)};
  const places = increasing([...new Set(paths.flatMap(path => path.x))]);
  const count = Math.min(places.length, rules.points);
  const grid = Array.from({length: count}, (_, k) => places[Math.round(k * (places.length - 1) / (count - 1 || 1))]);
  const values = paths.map(path => interpolated(grid, path).map(outY));
  const sorted = grid.map((_, k) => increasing(values.map(own => own[k])));
  const last = increasing(paths.map(path => path.x.at(-1)))[paths.length >> 1];
  const running = grid.filter(place => place <= last);
  return {
    x: running.map(outX),
    y: running.map((_, k) => (sorted[k][(paths.length - 1) >> 1] + sorted[k][paths.length >> 1]) / 2),
    band: {x: grid.map(outX), low: sorted.map(own => own[0]), high: sorted.map(own => own.at(-1))},
  };
}

// Return limits that cut off a curve which reaches far beyond most others and beyond the solved ones' ends.
function tameLimits(curves, isLog, rules) {
  const reach = values => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const span = values => [Math.min, Math.max].map(pick => values.reduce((a, b) => pick(a, b)));
  const reaches = curves.map(curve => reach(curve.y));
  const ends = curves.filter(curve => curve.isFinished).flatMap(curve => [curve.y[0], curve.y.at(-1)]);
  const usual = Math.max(increasing(reaches)[(curves.length - 1) >> 1], reach(ends));
  const ceiling = usual * (isLog ? rules.wild_on_log : rules.wild_on_linear);
  if (!(0 < ceiling && ceiling < Math.max(...reaches))) return null;
  if (isLog) return [span(curves.flatMap(curve => curve.y))[0] / 3, ceiling];
  const [low, high] = span([...ends, ...curves.filter((_, k) => reaches[k] <= ceiling).flatMap(curve => curve.y)]);
  const margin = (high - low || usual) / 10;
  return [low - margin, high + margin];
}

// Return the panel that the reader has chosen, and the sentences that say how to read it.
function chosenPanel(data, instance, choice, hidden) {
  const {rules} = data;
  const [x, y, iteration] = [choice.cost, choice.measure, "iteration"].map(name => unpacked(instance.columns[name]));
  const axis = (name, isLog) => ({name: instance.columns[name].axis, is_log: isLog, categories: []});
  const curves = [];
  const absent = [];
  const failed = [];
  let seeds = 0;
  data.solvers.forEach(({label, look}, number) => {
    const runs = instance.runs.filter(run => run.solver === number && (choice.seed === "" || run.seed === choice.seed));
    const paths = runs.map(run => pathOf(run, {x, y, iteration}, choice, rules)).filter(path => path.x.length);
    const failures = runs.map(run => run.failure).filter(Boolean);
    const isShown = !hidden.has(label);
    if (isShown && failures.length) {
      failed.push(`${label} (${[...new Set(failures)].join(" or ")}${runs.length > 1 ? ` in ${failures.length} of ${runs.length}` : ""})`);
    }
    if (isShown && !paths.length && !failures.length) absent.push(label);
    if (!paths.length) return;
    const curve = {label, look, kind: "curve", isFinished: runs.every(run => run.is_finished), ...medianOf(paths, choice, rules)};
    const floor = `${instance.columns[choice.measure].axis}: at most ${rules.smallest}`;
    curves.push({...curve, texts: curve.y.map(value => choice.logY && value < 1.001 * rules.smallest ? floor : "")});
    seeds = Math.max(seeds, paths.length);
  });
  const shown = curves.filter(curve => !hidden.has(curve.label));
  const banded = shown.length > MOST_BANDS ? [] : shown.filter(curve => curve.band);
  const limits = shown.length ? tameLimits(shown, choice.logY, rules) : null;
  const panel = {
    title: instance.name, x: axis(choice.cost, choice.logX), y: {...axis(choice.measure, choice.logY), limits},
    series: curves.toReversed(),  // the first in the legend lies on top
    bands: banded.map(curve => ({label: curve.label, colour: curve.look.colour, ...curve.band})), when_empty: "no data",
  };
  const spread = banded.length ? ", and bands their range." : `. Their range shows when at most ${MOST_BANDS} solvers are drawn.`;
  const sentences = [
    seeds > 1 && `Lines are medians over ${seeds} seeds${instance.is_seeded ? "" : " of the solver, on one instance"}${spread}`,
    limits && "A curve that reaches far beyond the others is cut off.",
    failed.length && `Did not finish: ${failed.join("; ")}.`,
    absent.length && `No curve, since they did not run here or did not record these values: ${absent.join("; ")}.`,
  ];
  return {panel, sentences: sentences.filter(Boolean)};
}

// Offer these pairs of a value and a text, and keep the reader's choice if it is among them.
function offer(select, options, wanted) {
  select.replaceChildren(...options.map(([value, text]) => element("option", {value}, text)));
  if (options.some(([value]) => value === wanted)) select.value = wanted;
}

function showExplorer(place) {
  const data = JSON.parse(place.firstElementChild.textContent);
  const hidden = new Set(data.hidden);
  const plot = new Plot();
  const status = element("p", {className: "status", role: "status"});
  const wanted = {};  // the reader's choices outlast an instance that lacks them
  const onchange = ({target}) => {
    wanted[target.name] = target.type === "checkbox" ? target.checked : target.value;
    if (target.name === "measure") delete wanted.logY;
    draw();
  };
  const titles = {instance: "Instance", seed: "Seed", measure: "Measure", cost: "Cost"};
  const boxes = {logX: "Log cost", logY: "Log measure", best: "Smallest so far"};
  const inputs = {};
  for (const name in titles) inputs[name] = element("select", {name, onchange});
  for (const name in boxes) inputs[name] = element("input", {type: "checkbox", name, onchange});

  function draw() {
    const instance = data.instances[inputs.instance.value];
    const named = names => names.map(name => [name, instance.columns[name].axis]);
    const seeds = [...new Set(instance.runs.map(run => run.seed))].map(seed => [seed, seed]);
    offer(inputs.seed, seeds.length > 1 ? [["", "median"], ...seeds] : seeds, wanted.seed);
    offer(inputs.measure, named(instance.measures), wanted.measure);
    offer(inputs.cost, named(instance.costs), wanted.cost);
    const measure = instance.columns[inputs.measure.value];
    inputs.logX.checked = wanted.logX ?? true;
    inputs.logY.disabled = measure.has_negatives;
    inputs.logY.checked = !measure.has_negatives && (wanted.logY ?? measure.is_log);
    const choice = Object.fromEntries(Object.values(inputs).map(one => [one.name, one.type === "checkbox" ? one.checked : one.value]));
    const {panel, sentences} = chosenPanel(data, instance, choice, hidden);
    status.textContent = sentences.join(" ");
    plot.draw(panel, hidden, JSON.stringify(choice));
  }

  offer(inputs.instance, data.instances.map((instance, number) => [String(number), instance.name]));
  const looks = new Map(data.solvers.map(solver => [solver.label, solver.look]));
  const controls = (...children) => element("div", {className: "controls"}, ...children);
  place.append(
    controls(...Object.entries(titles).map(([name, title]) => element("label", {}, title, inputs[name]))),
    controls(...Object.entries(boxes).map(([name, title]) => element("label", {}, inputs[name], title)), ...zoomButtons([plot])),
    element("div", {className: "beside"}, element("div", {className: "panels large"}, plot.figure), legend(looks, hidden, draw)),
    status,
  );
  draw();
}

document.querySelectorAll(".explorer").forEach(showExplorer);
