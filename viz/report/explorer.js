// The report's interactive plot. Users' text reaches the page through textContent alone.
"use strict";
(() => {
  const data = JSON.parse(document.getElementById("data").textContent);
  const byId = (id) => document.getElementById(id);
  const quantities = [...(data.metrics || []), ...data.series];
  if (quantities.length === 0) return;
  const colours = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#333333"];
  const frame = { left: 84, right: 880, top: 14, bottom: 372 };
  const maxLines = 14, crowded = 60, none = -1;
  const choice = {
    quantity: 0, across: data.axes.length > 0 ? 0 : none, lines: data.axes.length > 1 && !data.scatter ? 1 : none,
    scale: "auto", slice: data.points[0].at.slice(), hidden: new Set(),
  };
  let marks = [];

  function add(parent, tag, attributes = {}, text = "") {
    const node = parent instanceof SVGElement ? document.createElementNS(parent.namespaceURI, tag) : document.createElement(tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    node.textContent = text;
    return parent.appendChild(node);
  }

  const number = (x) => String(Number(x.toPrecision(6)));
  const isSeries = () => choice.quantity >= quantities.length - data.series.length;
  const across = () => (isSeries() ? none : choice.across);
  const linesAxis = () => (choice.lines === across() ? none : choice.lines);
  const isSliced = (a) => a !== across() && a !== linesAxis() && !(data.scatter && !isSeries());
  const pointLabel = (point) => data.axes.map((axis, a) => `${axis.name}=${axis.values[point.at[a]]}`).join(", ") || "the config";

  function menu(id, label, options, value, change) {
    const select = add(add(byId("controls"), "label", {}, label + " "), "select", { id });
    options.forEach(([, text], i) => add(select, "option", { value: i }, text));
    select.selectedIndex = options.findIndex(([option]) => option === value);
    select.onchange = () => {
      change(options[select.selectedIndex][0]);
      showControls();
      byId(id).focus();
      draw();
    };
  }

  function showControls() {
    byId("controls").replaceChildren();
    const metrics = quantities.length - data.series.length;
    const axes = data.axes.map((axis, a) => [a, axis.name]);
    menu("quantity", "Show", quantities.map((q, i) => [i, i < metrics ? q.name : "series: " + q.name]), choice.quantity, (i) => { choice.quantity = i; });
    if (across() !== none && axes.length > 1) {
      menu("across", "across", axes, choice.across, (a) => {
        if (choice.lines === a) choice.lines = choice.across;
        choice.across = a;
        choice.hidden.clear();
      });
    }
    const others = axes.filter(([a]) => a !== across());
    if (others.length > 0) menu("lines", "a line for each", [[none, "(one line)"], ...others], linesAxis(), (a) => { choice.lines = a; choice.hidden.clear(); });
    data.axes.forEach((axis, a) => {
      if (!isSliced(a)) return;
      menu("slice" + a, axis.name + " =", axis.values.map((value, i) => [i, value]), choice.slice[a], (i) => {
        choice.slice[a] = i;
        if (data.scatter) choice.slice = (data.points.find((point) => point.at[a] === i) || data.points[0]).at.slice();
      });
    });
    menu("scale", "scale", ["auto", "linear", "log"].map((name) => [name, name]), choice.scale, (name) => { choice.scale = name; });
  }

  // The chosen samples, by the value that their line stands for.
  function gather(quantity) {
    const lines = new Map(), axis = data.axes[across()];
    data.points.forEach((point, index) => {
      if (point.at.some((value, a) => isSliced(a) && value !== choice.slice[a])) return;
      const key = linesAxis() === none ? 0 : point.at[linesAxis()];
      if (!lines.has(key)) lines.set(key, []);
      for (const [mean, low, high, n, time] of quantity.samples[index] || []) {
        const place = axis ? point.at[across()] : 0;
        lines.get(key).push({ index, mean, low, high, n, x: time ?? (axis?.numbers ? axis.numbers[place] : place) });
      }
    });
    return [...lines].sort((a, b) => a[0] - b[0]);
  }

  // A scale covers the means alone, so that a wide interval cannot flatten them.
  function makeScale(values, wantsLog, from, to) {
    const log = wantsLog && values.length > 0 && values.every((x) => x > 0);
    const warp = log ? Math.log10 : (x) => x;
    let low = values.reduce((least, x) => Math.min(least, warp(x)), Infinity);
    let high = values.reduce((greatest, x) => Math.max(greatest, warp(x)), -Infinity);
    if (values.length === 0) [low, high] = [0, 1];
    const room = high - low > 1e-9 * Math.abs(high) ? 0.06 * (high - low) : Math.abs(high) / 10 || 1;
    low = log || low < 0 ? low - room : Math.max(low - room, -room / 4);
    high += room;
    const place = (x) => from + (to - from) * Math.min(Math.max(((log && x <= 0 ? -Infinity : warp(x)) - low) / (high - low), 0), 1);
    return { log, place, ticks: labelled(log ? logTicks(low, high) : roundTicks(low, high)) };
  }

  function roundTicks(low, high) {
    const rough = (high - low) / 6, power = 10 ** Math.floor(Math.log10(rough));
    const step = power * [1, 2, 5, 10].find((multiple) => multiple * power * 1.4 >= rough);
    return Array.from({ length: 12 }, (_, i) => (Math.ceil(low / step) + i) * step).filter((x) => x <= high);
  }

  function logTicks(low, high) {
    if (high - low < 1) return roundTicks(10 ** low, 10 ** high);
    const ticks = [];
    for (let power = Math.floor(low); power <= high; power += Math.ceil((high - low) / 8)) {
      ticks.push(...(high - low < 3 ? [1, 2, 5] : [1]).map((multiple) => multiple * 10 ** power));
    }
    return ticks.filter((x) => Math.log10(x) >= low && Math.log10(x) <= high);
  }

  function labelled(ticks) {
    const exponent = ticks.some((x) => x !== 0 && (Math.abs(x) < 1e-5 || Math.abs(x) >= 1e9));
    return ticks.map((x) => {
      const short = Number(x.toPrecision(12)) + 0;
      return [x, exponent && short !== 0 ? short.toExponential().replace("+", "") : short.toLocaleString("en-US", { maximumFractionDigits: 12 })];
    });
  }

  function drawAxes(svg, xs, ys, xLabel, yLabel) {
    for (const [y, label] of ys.ticks) {
      add(svg, "path", { class: "rule", d: `M${frame.left} ${ys.place(y)}H${frame.right}` });
      add(svg, "text", { x: frame.left - 6, y: ys.place(y) + 4, "text-anchor": "end" }, label);
    }
    for (const [x, label] of xs.ticks) {
      add(svg, "path", { class: "axis", d: `M${xs.place(x)} ${frame.bottom}v5` });
      add(svg, "text", { x: xs.place(x), y: frame.bottom + 19, "text-anchor": "middle" }, label);
    }
    add(svg, "path", { class: "axis", d: `M${frame.left} ${frame.top}V${frame.bottom}H${frame.right}` });
    const noted = (label, scale) => label + (scale.log ? ", log scale" : "");
    add(svg, "text", { x: (frame.left + frame.right) / 2, y: frame.bottom + 42, "text-anchor": "middle" }, noted(xLabel, xs));
    add(svg, "text", { transform: `translate(14 ${(frame.top + frame.bottom) / 2}) rotate(-90)`, "text-anchor": "middle" }, noted(yLabel, ys));
  }

  function nameScale(names) {
    const every = Math.ceil(names.length / 8), width = (frame.right - frame.left) / names.length;
    const letters = Math.floor(width * every / 7);
    const ticks = names.map((name, i) => [i, name.length > letters ? name.slice(0, letters - 1) + "…" : name]).filter(([i]) => i % every === 0);
    return { log: false, ticks, place: (i) => frame.left + (i + 0.5) * width };
  }

  function drawLine(svg, samples, xs, ys, style, quantity) {
    const group = add(svg, "g", { stroke: style.colour, fill: style.colour });
    let path = "", bars = "", pen = "M";
    for (const sample of samples) {
      if (sample.mean === null) {
        pen = "M";
        continue;
      }
      const x = xs.place(sample.x), y = ys.place(sample.mean);
      path += `${pen}${x} ${y}`;
      pen = "L";
      if (sample.low < sample.high) bars += `M${x} ${ys.place(sample.low)}V${ys.place(sample.high)}`;
      if (samples.length <= crowded || !style.joined) add(group, "circle", { class: "mark", cx: x, cy: y, r: 3 });
      if (quantity.leftOut?.[sample.index]) add(group, "circle", { cx: x, cy: y, r: 7, fill: "none" });
      marks.push({ x, y, sample, quantity });
    }
    add(group, "path", { d: bars, opacity: samples.length > crowded ? 0.2 : 0.6 });
    if (style.joined) add(group, "path", { d: path, fill: "none", "stroke-width": 1.8, "stroke-dasharray": style.dashed ? "6 3" : "none" });
  }

  function drawKey(key, style) {
    const box = add(add(byId("legend"), "label"), "input", { type: "checkbox" });
    box.checked = !choice.hidden.has(key);
    box.style.accentColor = style.colour;
    box.after(data.axes[linesAxis()].values[key] + (style.dashed ? " (dashed)" : ""));
    box.onchange = () => {
      if (box.checked) choice.hidden.delete(key); else choice.hidden.add(key);
      draw();
    };
  }

  function draw() {
    const quantity = quantities[choice.quantity], svg = byId("plot"), axis = data.axes[across()];
    const all = gather(quantity);
    const lines = all.filter((_, i) => i % Math.ceil(all.length / maxLines) === 0);
    const shown = lines.filter(([key]) => !choice.hidden.has(key)).flatMap(([, samples]) => samples).filter((sample) => sample.mean !== null);
    const wantsLog = choice.scale === "log" || (choice.scale === "auto" && quantity.log);
    const ys = makeScale(shown.map((sample) => sample.mean), wantsLog, frame.bottom, frame.top);
    const named = !isSeries() && !axis?.numbers;
    const xs = named ? nameScale(axis ? axis.values : [""]) : makeScale(shown.map((sample) => sample.x), axis?.log, frame.left, frame.right);
    svg.replaceChildren();
    byId("legend").replaceChildren();
    if (linesAxis() !== none) add(byId("legend"), "span", { class: "note" }, data.axes[linesAxis()].label + ":");
    marks = [];
    drawAxes(svg, xs, ys, axis ? axis.label : quantity.xLabel || "", quantity.yLabel);
    lines.forEach(([key, samples], i) => {
      const style = { colour: colours[i % colours.length], dashed: i >= colours.length, joined: isSeries() || (!data.scatter && (!named || lines.length > 1)) };
      if (linesAxis() !== none) drawKey(key, style);
      if (!choice.hidden.has(key)) drawLine(svg, samples, xs, ys, style, quantity);
    });
    const lacking = lines.flatMap(([, samples]) => samples).filter((sample) => quantity.leftOut?.[sample.index]).length;
    byId("caption").textContent = [
      quantity.title,
      shown.length === 0 && "No values in this slice",
      lines.length < all.length && `${lines.length} of ${all.length} lines are drawn`,
      wantsLog && !ys.log && "Linear scale, since a value is not above 0",
      lacking > 0 && `${lacking} of these means leave runs out; those with a value are ringed`,
    ].filter(Boolean).join(". ");
  }

  function nearest(event) {
    const reach = 24, at = new DOMPoint(event.clientX, event.clientY).matrixTransform(byId("plot").getScreenCTM().inverse());
    const distance = (mark) => Math.hypot(mark.x - at.x, mark.y - at.y);
    const best = marks.reduce((closest, mark) => (distance(mark) < distance(closest) ? mark : closest), marks[0]);
    return best && distance(best) <= reach ? best : null;
  }

  function describe({ sample, quantity }) {
    const point = data.points[sample.index];
    return [
      pointLabel(point) + (isSeries() ? `, ${quantity.xLabel || "x"} ${number(sample.x)}` : ""),
      `${quantity.name} = ${number(sample.mean)}${quantity.unit}`,
      sample.low === null ? "no interval" : `${sample.n > 1 ? data.level : "its own"} interval: ${number(sample.low)} to ${number(sample.high)}${quantity.unit}`,
      `n = ${sample.n}` + (sample.n < point.count ? ` of ${point.count}` : ""),
      quantity.leftOut?.[sample.index],
    ].filter(Boolean).join("\n");
  }

  byId("plot").onmousemove = (event) => {
    const mark = nearest(event), tip = byId("tip");
    tip.hidden = !mark;
    byId("plot").style.cursor = mark ? "pointer" : "";
    if (!mark) return;
    tip.textContent = describe(mark);
    tip.style.left = Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20) + "px";
    tip.style.top = Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 8) + "px";
  };
  byId("plot").onmouseleave = () => { byId("tip").hidden = true; };
  byId("plot").onclick = (event) => {
    const mark = nearest(event), panel = byId("commands");
    if (!mark) return;
    const point = data.points[mark.sample.index];
    panel.replaceChildren();
    const select = add(add(panel, "label", {}, `Repeat or debug ${pointLabel(point)}, `), "select");
    point.runs.forEach(([, status], r) => add(select, "option", {}, `replication ${r}: ${status}`));
    const commands = [data.run, data.debug].map((start) => [start, add(panel, "pre", { class: "command" })]);
    select.onchange = () => commands.forEach(([start, line]) => { line.textContent = start + point.arguments + point.runs[select.selectedIndex][0]; });
    select.onchange();
    panel.scrollIntoView({ block: "nearest" });
  };

  byId("explorer").hidden = false;
  showControls();
  draw();
})();
