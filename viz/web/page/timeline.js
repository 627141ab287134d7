// The timeline: a row for each processor or band of them, with work and messages.

const gutter = {left: 96, right: 14, top: 24, bottom: 24};

function ticks(from, to, most) {
  const rough = (to - from) / most, power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find(factor => factor * power >= rough) ?? 10), first = Math.ceil(from / step);
  return Array.from({length: clamp(Math.floor(to / step) - first + 1, 0, most + 1)}, (_, i) => +((first + i) * step).toPrecision(14));
}

// timelineScale maps a timeline's times and rows to pixels.
function timelineScale({window: {from, to}, rows}, width, height) {
  const left = gutter.left, right = width - gutter.right, top = gutter.top;
  const rowHeight = Math.min((height - top - gutter.bottom) / rows.length, 90), bottom = top + rowHeight * rows.length;
  return {
    left, right, top, bottom, rowHeight,
    x: time => clamp(left + (right - left) * (time - from) / (to - from), -1e6, 1e6),
    y: row => clamp(top + (row + 0.5) * rowHeight, top, bottom),
  };
}

function heatShapes({heat, busy}, scale) {
  const levels = Array(10).fill(''), column = (scale.right - scale.left) / heat[0].length;
  heat.forEach((digits, row) => {
    for (const run of digits.matchAll(/([1-9])\1*/g)) {
      const length = (run[0].length * column).toFixed(2);
      levels[run[1]] += `M${(scale.left + run.index * column).toFixed(2)} ${(scale.top + row * scale.rowHeight + 0.5).toFixed(1)}h${length}v${(scale.rowHeight - 1).toFixed(1)}h-${length}z`;
    }
  });
  return levels.map((d, level) => d && svg('path', {d, fill: busy ? '#16996a' : '#6b93e6', opacity: (0.02 + 0.088 * level).toFixed(2), 'shape-rendering': 'crispEdges'}));
}

// inLanes spreads the spans of a row that overlap over a few lanes, as its height allows.
function inLanes(spans, scale) {
  const most = clamp(Math.floor(scale.rowHeight / 9), 1, 6);
  return [...Map.groupBy(spans.toSorted((a, b) => a.start - b.start), span => span.row).values()].flatMap(row => {
    const ends = [];
    return row.map(span => {
      let lane = ends.findIndex(end => end <= span.start);
      if (lane < 0) lane = ends.length < most ? ends.length : ends.indexOf(Math.min(...ends));
      ends[lane] = Math.max(ends[lane] ?? 0, span.end);
      return {...span, lane};
    }).map(span => ({...span, lanes: ends.length}));
  });
}

// spanShape adds its label's place to those that are taken, or has no label.
function spanShape(span, scale, taken) {
  const x = Math.max(scale.x(span.start), scale.left - 4), width = Math.max(Math.min(scale.x(span.end), scale.right + 4) - x - 0.6, 1);
  const height = Math.min(scale.rowHeight * (span.lanes > 1 ? 0.9 : 0.64) / span.lanes, 22), y = scale.y(span.row) + (span.lane - (span.lanes - 1) / 2) * height, colour = colourOf(span.kind);
  const present = span.event > 0 && span.event === frame.status.event;
  const text = {x: x + width / 2, y, w: height >= 10 && width > 30 ? widthOf(span.kind.name, 10) + 4 : Infinity};
  const labelled = text.w + 14 < width && !taken.some(other => Math.abs(other.y - y) < 9.5 && Math.abs(other.x - text.x) < (other.w + text.w) / 2);
  if (labelled) taken.push(text);
  return svg('g', {'data-command': `goto ${span.event}`},
    tip(`${span.lp.name} computes from ${instant(span.start)} to ${instant(span.end)} for event ${number(span.event)} (${span.kind.name})`),
    svg('rect', {x, y: y - height / 2 + 0.3, width, height: height - 0.6, rx: Math.min(3, width / 2), fill: colour, 'fill-opacity': present ? 0.65 : 0.36, stroke: present ? paint.ink : null}),
    labelled && label(x + width / 2, y, span.kind.name, {'font-size': 10, 'text-anchor': 'middle'}));
}

function arrowShape({event, cause_time, departure, from_row, to_row, cause}, scale, crowded) {
  const a = {x: scale.x(departure), y: scale.y(from_row)}, b = {x: scale.x(event.time), y: scale.y(to_row)};
  const colour = colourOf(event.kind), pending = !event.number, level = a.y === b.y, lift = Math.min(scale.rowHeight * 0.8, (b.x - a.x) / 2, 34);
  const bend = {x: (a.x + b.x) / 2, y: (a.y + b.y) / 2 - (level ? lift : 0)}, d = `M${a.x} ${a.y}Q${bend.x} ${bend.y} ${b.x} ${b.y}`;
  const dot = event.timer || (level && b.x - a.x < 6);
  return svg('g', {'data-command': pending ? `until ${event.time}` : `goto ${event.number}`, opacity: cause ? 1 : pending ? 0.35 : crowded ? 0.5 : 0.75},
    tip(`${pending ? 'Pending' : `Event ${number(event.number)}`}: ${event.kind.name}, ${routeOf(event)}, ${event.timer ? 'set' : 'sent'} at ${instant(departure)}, arrives at ${instant(event.time)}`),
    cause && departure > cause_time && svg('path', {d: `M${scale.x(cause_time)} ${a.y}H${a.x}`, stroke: paint.ink, 'stroke-width': 1.8, 'pointer-events': 'none'}),
    dot ? svg('path', {d: `M${b.x} ${b.y - 4}l4 4l-4 4l-4-4z`, fill: event.timer ? '#fff' : colour, stroke: event.timer ? colour : '#fff', 'stroke-width': event.timer ? 1.5 : 0.7}) : [
      svg('path', {d, fill: 'none', stroke: cause ? '#fff' : 'none', 'stroke-width': cause ? 4.5 : 7, 'pointer-events': 'stroke'}),
      svg('path', {d, fill: 'none', stroke: cause ? paint.ink : colour, 'stroke-width': cause ? 1.8 : 1.1, 'stroke-dasharray': pending ? '4 3' : null}),
      arrowHead(b, Math.atan2(b.y - bend.y, b.x - bend.x), cause ? paint.ink : colour, cause ? 8 : 6),
    ]);
}

function rowLabels({rows, band, window}, scale) {
  const every = Math.ceil(11 / scale.rowHeight);
  return rows.map((name, row) => svg('g', {'data-rows': band > 1 ? window.first + row * band : null},
    tip(band > 1 ? `${name} and up to ${number(band - 1)} more: click to open` : name),
    svg('rect', {y: scale.top + row * scale.rowHeight, width: scale.left, height: scale.rowHeight, fill: '#fff', 'fill-opacity': 0}),
    row % every === 0 && label(scale.left - 8, scale.y(row), fitted(name, scale.left - (band > 1 ? 28 : 12)) + (band > 1 ? ' …' : ''), {'text-anchor': 'end', fill: band > 1 ? paint.accent : paint.ink})));
}

function legend({spans, arrows}, scale, y) {
  const kinds = new Map([...(spans ?? []).map(span => span.kind), ...(arrows ?? []).map(arrow => arrow.event.kind)].map(kind => [kind.number, kind]));
  const entries = [...kinds.values()].sort((a, b) => a.number - b.number).map(kind => [shorten(kind.name, 24), colourOf(kind), 9]);
  if (arrows?.some(arrow => arrow.cause)) entries.unshift(['causes of the present event', paint.ink, 2]);
  const shapes = [];
  let x = 12;
  for (const [i, [text, colour, height]] of entries.entries()) {
    if (x + widthOf(text) + 13 > scale.right - (i < entries.length - 1 ? 70 : 0)) {
      return [...shapes, svg('g', {}, tip(entries.slice(i).map(([name]) => name).join(', ')), label(x, y, `+${entries.length - i} more`, {fill: paint.muted}))];
    }
    shapes.push(svg('g', {}, svg('rect', {x, y: y - height / 2, width: 9, height, rx: 1, fill: colour}), label(x + 13, y, text, {fill: paint.muted})));
    x += widthOf(text) + 25;
  }
  return shapes;
}

// timeAxis labels as many ticks as have room.
function timeAxis({from, to}, scale) {
  const unit = timeUnit(to), textOf = time => timeText(time, 14, unit);
  const widest = Math.max(0, ...ticks(from, to, 12).map(time => widthOf(textOf(time))));
  return ticks(from, to, Math.max(1, Math.floor((scale.right - scale.left) / Math.max(90, widest + 24)))).map(time => [
    svg('path', {d: `M${scale.x(time)} ${scale.top - 4}V${scale.bottom}`, stroke: paint.rule}),
    scale.x(time) + widthOf(textOf(time)) / 2 < scale.right + gutter.right && label(scale.x(time), 11, textOf(time), {'text-anchor': 'middle', fill: paint.muted})]);
}

function drawUnrecorded() {
  byId('timeline-note').textContent = '';
  show('timeline', empty('Events are not recorded at full speed.'), !moving &&
    html('p', {class: 'empty'}, html('button', {onclick: () => go('record latest')}, `Replay to draw the latest events (about ${Math.ceil(frame.replay_seconds)} s)`)));
}

function drawTimeline() {
  const timeline = frame.timeline, width = byId('timeline').clientWidth, height = byId('timeline').clientHeight;
  if (!timeline.rows) return drawUnrecorded();
  if (height < 60) return;
  const {window, rows, band, heat} = timeline, scale = timelineScale(timeline, width, height), {left, right, top, bottom} = scale;
  const arrows = (timeline.arrows ?? []).toSorted((a, b) => a.cause - b.cause), now = scale.x(frame.status.time);
  const taken = [], unrecorded = Math.min(scale.x(timeline.since), right) - left;
  show('timeline', fill(drawing(width, height), {}, [
    rows.map((_, row) => row % 2 === 0 && svg('rect', {x: left, y: top + row * scale.rowHeight, width: right - left, height: scale.rowHeight, fill: paint.wash})),
    timeAxis(window, scale),
    unrecorded > 0 && svg('rect', {x: left, y: top, width: unrecorded, height: bottom - top, fill: '#d7dbe2'}),
    svg('svg', {x: left - 4, y: top - 4, width: right - left + 8, height: bottom - top + 8, viewBox: `${left - 4} ${top - 4} ${right - left + 8} ${bottom - top + 8}`},
      heat ? heatShapes(timeline, scale) : inLanes(timeline.spans ?? [], scale).map(span => spanShape(span, scale, taken)),
      arrows.map(arrow => arrowShape(arrow, scale, arrows.length > 120)),
      svg('path', {d: `M${now} ${top}V${bottom}m-4 ${top - bottom - 4}h8l-4 5z`, stroke: paint.now, fill: paint.now, 'stroke-width': 1.2, 'pointer-events': 'none'})),
    rowLabels(timeline, scale), legend(timeline, scale, height - 11),
  ]));
  byId('timeline-note').title = byId('timeline-note').textContent = [unrecorded > 0 && 'grey is not recorded; Whole run replays it', band > 1 && `${number(band)} processors to a row`,
    heat ? `shaded by ${timeline.busy ? 'time spent computing' : 'events'}; zoom in for single events` : 'click to go to an event, scroll to zoom, drag to move'].filter(Boolean).join(' · ');
  byId('follow').setAttribute('aria-pressed', window.follow);
  byId('all-rows').hidden = !focus.window.count;
}

function look(change) {
  focus.window = {...focus.window, ...change};
  refresh();
}

// zoom scales the window about a share of its length, or else about the present.
function zoom(by, share) {
  const {from, to} = focus.window, now = frame.status.time;
  const fixed = share === undefined && now >= from && now <= to ? now : from + (share ?? 0.5) * (to - from);
  const start = Math.max(0, fixed - by * (fixed - from));
  look({from: start, to: start + by * (to - from), fit: false, follow: focus.window.follow && share === undefined});
}

async function showWholeRun() {
  if (!frame.timeline.rows || frame.timeline.since > 0) await go('record');
  look({from: 0, to: 1.02 * frame.makespan, fit: false, follow: false});
}

const follow = () => look({from: 0, to: 0, fit: true, follow: true});

function setUpTimeline() {
  const box = byId('timeline'), length = () => box.clientWidth - gutter.left - gutter.right;
  const shareAt = pointer => (pointer.clientX - box.getBoundingClientRect().left - gutter.left) / length();
  box.onwheel = wheel => {
    wheel.preventDefault();
    zoom(Math.exp(clamp(wheel.deltaY, -100, 100) / 300), clamp(shareAt(wheel), 0, 1));
  };
  onDrag(box, () => focus.window, ({from, to}, dx) => {
    const shift = Math.max(-dx * (to - from) / length(), -from);
    look({from: from + shift, to: to + shift, fit: false, follow: false});
  }, click => {
    if (!frame.timeline.rows) return;
    const {command, rows} = click.target.closest('[data-command], [data-rows]')?.dataset ?? {}, {window, band} = frame.timeline;
    if (rows !== undefined) {
      look({first: +rows, count: band});
    } else if (command || shareAt(click) >= 0) {
      go(command ?? `until ${window.from + shareAt(click) * (window.to - window.from)}`);
    }
  });
  byId('zoom-in').onclick = () => zoom(0.5);
  byId('zoom-out').onclick = () => zoom(2);
  byId('whole').onclick = showWholeRun;
  byId('follow').onclick = () => focus.window.follow ? look({follow: false, fit: false}) : follow();
  byId('all-rows').onclick = () => look({first: 0, count: 0});
  byId('save-timeline').onclick = () => saveDrawing('timeline', textOf('timeline'));
}
