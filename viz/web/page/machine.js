// The processors, their LPs and the messages in flight.

let flightDots = new Map(); // by message, so that a dot glides from frame to frame

const cardSizes = [{w: 140, h: 62}, {w: 112, h: 62}, {w: 104, h: 40}, {w: 76, h: 36}, {w: 56, h: 30}];
const nodePad = 5, nodeTitle = 13;

// nodeBoxes gathers the processors of each node in a box, so many across. A node with one processor is just its card.
function nodeBoxes(processors, {w, h}, mostAcross) {
  return [...Map.groupBy(processors, processor => processor.node)].map(([name, members]) => {
    const across = Math.min(members.length, mostAcross), down = Math.ceil(members.length / across), framed = members.length > 1;
    return {name, members, across, framed, w: framed ? across * (w + nodePad) + nodePad : w, h: framed ? down * (h + nodePad) + nodePad + nodeTitle : h};
  });
}

// onRing centres boxes on an ellipse, evenly by the room that they need. It gives null if two would touch.
function onRing(boxes, width, height) {
  const n = boxes.length, w = Math.max(...boxes.map(box => box.w)), h = Math.max(...boxes.map(box => box.h)), gap = 14;
  const rx = n === 1 ? 0 : Math.min(width / 2 - w / 2 - 16, n === 2 ? 220 : Infinity), ry = n > 2 ? height / 2 - h / 2 - 16 : 0;
  const samples = Array.from({length: 720}, (_, i) => ({x: width / 2 - rx * Math.cos(i * Math.PI / 360), y: height / 2 - ry * Math.sin(i * Math.PI / 360)}));
  let way = 0;
  const ways = samples.map((p, i) => way += i && Math.max(Math.abs(p.x - samples[i - 1].x) / (w + gap), Math.abs(p.y - samples[i - 1].y) / (h + gap)));
  const placed = boxes.map((box, i) => ({...box, ...samples[n === 2 ? 360 * i : ways.findIndex(along => along >= way * i / n)]}));
  const touch = (a, b) => Math.abs(a.x - b.x) < (a.w + b.w) / 2 + gap && Math.abs(a.y - b.y) < (a.h + b.h) / 2 + gap;
  return w > width - 8 || h > height - 8 || placed.some((a, i) => placed.slice(0, i).some(b => touch(a, b))) ? null : placed;
}

// inRows centres boxes in rows, spread over the room. It gives null if they need more, unless it must give something.
function inRows(boxes, width, height, must) {
  const gap = 12, rows = [[]], length = row => row.reduce((sum, box) => sum + box.w, 0);
  for (const box of boxes) {
    const row = rows.at(-1);
    if (row.length && length(row) + box.w + gap * (row.length + 2) > width) rows.push([box]);
    else row.push(box);
  }
  const heights = rows.map(row => Math.max(...row.map(box => box.h))), between = (height - heights.reduce((a, b) => a + b)) / (rows.length + 1);
  if (!must && (between < gap || rows.some(row => length(row) > width))) return null;
  let y = 0;
  return rows.flatMap((row, r) => {
    const beside = (width - length(row)) / (row.length + 1);
    let x = 0;
    y += Math.max(between, 2) + heights[r];
    return row.map(box => ({...box, x: (x += beside + box.w) - box.w / 2, y: y - heights[r] / 2}));
  });
}

// cardLayout takes the largest cards that fit without touching: on a ring, where the lines between them show best, or else in rows.
function cardLayout(processors, width, height) {
  if (!processors.length) return {places: [], shapes: []};
  let size, boxes;
  for (size of cardSizes) {
    const shapes = [2, 1, 4, Math.max(1, Math.floor((width - 30) / (size.w + nodePad)))].map(across => nodeBoxes(processors, size, across));
    for (const arrange of [onRing, inRows]) boxes ??= shapes.map(shape => arrange(shape, width, height)).find(Boolean);
    if (size === cardSizes.at(-1)) boxes ??= inRows(shapes.at(-1), width, height, true);
    if (boxes) break;
  }
  const places = [];
  for (const {members, across, framed, x, y, w, h} of boxes) {
    members.forEach(({number}, i) => places[number] = !framed ? {x, y, ...size} : {
      x: x - w / 2 + nodePad + i % across * (size.w + nodePad) + size.w / 2,
      y: y - h / 2 + nodePad + nodeTitle + Math.floor(i / across) * (size.h + nodePad) + size.h / 2, ...size,
    });
  }
  const frames = boxes.filter(box => box.framed).map(({name, x, y, w, h}) => svg('g', {class: 'node'}, tip(`node ${name}`),
    svg('rect', {x: x - w / 2, y: y - h / 2, width: w, height: h, rx: 9, fill: '#eef1f6', 'fill-opacity': 0.85}),
    label(x - w / 2 + 8, y - h / 2 + 9, fitted(`node ${name}`, w - 14, 10), {'font-size': 10, fill: paint.muted})));
  return {places, shapes: [...frames, ...processors.map((processor, i) => card(processor, places[i], size.h > 50))]};
}

// trafficLines joins the processors that have exchanged the most messages lately.
function trafficLines(traffic, places) {
  const pairs = traffic.flatMap((counts, a) => counts.slice(0, a).map((count, b) => ({a, b, count: count + traffic[b][a]})))
    .filter(pair => pair.count).sort((p, q) => q.count - p.count).slice(0, 120);
  return pairs.map(({a, b, count}) => svg('path', {d: `M${places[a].x} ${places[a].y}L${places[b].x} ${places[b].y}`, stroke: '#e4e9f1', 'stroke-width': 1 + (pairs.length > 40 ? 2 : 7) * count / pairs[0].count},
    tip(`${counted(count, 'message')} lately`)));
}

function card(processor, {x, y, w, h}, large) {
  const active = frame.floor.active === processor.number, hosted = processor.hosted ?? [];
  const pad = large ? 9 : 5, inner = w - 2 * pad, r = large ? 5 : 3, room = Math.floor(inner / (2 * r + 3));
  const dots = hosted.slice(0, processor.lps > room ? room - 2 : room), dotY = h - pad - r + 1, barY = large ? 26 : h / 2 + 1;
  const busy = `${Math.round(100 * processor.utilisation)}%`, share = processor.down ? 'down' : busy;
  const hasShare = w > 100, nameSize = large ? 12 : 10;
  return svg('g', {class: 'card', transform: `translate(${x - w / 2} ${y - h / 2})`, 'data-lp': hosted[0]?.number},
    tip(`${processor.name}: ${counted(processor.lps, 'LP')}, ${processor.down ? 'down, ' : ''}${busy} busy, backlog ${duration(processor.backlog)}`),
    svg('rect', {width: w, height: h, rx: 7, fill: processor.down ? '#fde8e8' : active ? '#f1f6ff' : '#fff', stroke: active ? paint.accent : '#c9d0db', 'stroke-width': active ? 2 : 1}),
    label(pad, pad + 5, fitted(processor.name, inner - (hasShare ? widthOf(share) + 4 : 0), nameSize, 600), {'font-weight': 600, 'font-size': nameSize}),
    hasShare && label(w - pad, pad + 5, share, {'text-anchor': 'end', fill: paint.muted}),
    svg('rect', {x: pad, y: barY, width: inner, height: large ? 5 : 3, rx: 2, fill: paint.rule}),
    svg('rect', {x: pad, y: barY, width: inner * clamp(processor.utilisation, 0, 1), height: large ? 5 : 3, rx: 2, fill: processor.backlog > 0 ? '#16996a' : '#9fd4bd'}),
    dots.map((lp, i) => svg('circle', {
      cx: pad + r + i * (2 * r + 3), cy: dotY, r, 'data-lp': lp.number, stroke: lp.number === frame.state.number ? paint.ink : null,
      fill: lp.number === frame.event?.to.number ? colourOf(frame.event.kind) : '#b6bfcd',
    }, tip(lp.name))),
    dots.length < processor.lps && label(w - pad, dotY, `+${processor.lps - dots.length}`, {'text-anchor': 'end', 'font-size': 9, fill: paint.muted}),
    h >= 40 && processor.lps === 1 && label(pad + 2 * r + 5, dotY, fitted(hosted[0].name, inner - 14, nameSize - 1), {fill: paint.muted, 'font-size': nameSize - 1}));
}

// gridLayout gives each band of processors a tile, shaded by its load.
function gridLayout({cells, band, active}, width, height) {
  const columns = Math.ceil(Math.sqrt(cells.length * (width - 24) / (height - 24))), rows = Math.ceil(cells.length / columns);
  const side = Math.min((width - 24) / columns, (height - 24) / rows);
  const busy = cells.some(cell => cell.utilisation > 0), most = Math.max(1, ...cells.map(cell => cell.inbound));
  const places = cells.map((_, i) => ({x: (width - (columns - 1) * side) / 2 + i % columns * side, y: (height - (rows - 1) * side) / 2 + Math.floor(i / columns) * side, w: 0, h: 0}));
  const shapes = cells.map((cell, i) => svg('rect', {
    x: places[i].x - side / 2 + 1, y: places[i].y - side / 2 + 1, width: side - 2, height: side - 2, rx: 3, 'data-lp': cell.lp < 0 ? null : cell.lp,
    fill: cell.down ? '#dc2626' : busy ? '#16996a' : '#7d93b8',
    'fill-opacity': cell.down ? 0.5 : (0.06 + 0.6 * (busy ? Math.min(cell.utilisation, 1) : cell.inbound / most)).toFixed(2),
    stroke: i === Math.floor(active / band) ? paint.now : null, 'stroke-width': 2,
  }, tip(`${cell.name}${band > 1 ? ` and up to ${band - 1} more` : ''}: ${Math.round(100 * cell.utilisation)}% busy, ${counted(cell.inbound, 'message')} inbound${cell.down ? `, ${cell.down} down` : ''}`)));
  const names = side < 36 || band > 1 ? [] : cells.map((cell, i) =>
    label(places[i].x - side / 2 + 5, places[i].y - side / 2 + 10, fitted(cell.name, side - 10, 10), {'font-size': 10, 'pointer-events': 'none'}));
  return {places, shapes: [...shapes, ...names], note: `${band > 1 ? `${band} processors to a tile, ` : ''}shaded by ${busy ? 'utilisation' : 'inbound messages'}${cells.some(cell => cell.down) ? ', red if down' : ''}`};
}

// bow is a curve from the rim of one place to that of another, bent so that the way back lies apart.
function bow(from, to) {
  const middle = {x: (from.x + to.x) / 2 + (to.y - from.y) * 0.1, y: (from.y + to.y) / 2 - (to.x - from.x) * 0.1};
  const [a, b] = [from, to].map(place => {
    const dx = middle.x - place.x, dy = middle.y - place.y;
    const share = place.w ? Math.min((place.w / 2 + 7) / Math.abs(dx), (place.h / 2 + 7) / Math.abs(dy), 1) : 0;
    return {x: place.x + share * dx, y: place.y + share * dy};
  });
  const along = (t, axis) => (1 - t) ** 2 * a[axis] + 2 * t * (1 - t) * middle[axis] + t * t * b[axis];
  return {path: `M${a.x} ${a.y}Q${middle.x} ${middle.y} ${b.x} ${b.y}`, at: t => ({x: along(t, 'x'), y: along(t, 'y')}), heading: Math.atan2(b.y - middle.y, b.x - middle.x), end: b};
}

const arrowHead = ({x, y}, heading, fill, size = 7) =>
  svg('path', {d: `M0 0l${-size} ${-size * 0.4}v${size * 0.8}z`, fill, transform: `translate(${x} ${y}) rotate(${heading * 180 / Math.PI})`});

function drawMachine() {
  const floor = frame.floor, box = byId('machine'), width = box.clientWidth, height = box.clientHeight;
  if (!floor || height < 80) return;
  const {places, shapes, note} = floor.cells ? gridLayout(floor, width, height - 12) : cardLayout(floor.detailed ?? [], width, height - (floor.in_flight > (floor.flights?.length ?? Infinity) ? 14 : 0));
  const flights = (floor.flights ?? []).slice(0, floor.cells ? 40 : Infinity), routes = new Map(), parked = new Map(), dots = new Map();
  for (const {id, event, from, to, progress} of flights) {
    const [a, b] = [from, to].map(processor => places[Math.floor(processor / floor.band)]), colour = colourOf(event.kind);
    let at;
    if (a === b) { // messages within a processor line up above it
      parked.set(a, (parked.get(a) ?? 0) + 1);
      at = {x: a.x - a.w / 2 + Math.min(8 * parked.get(a), a.w), y: a.y - a.h / 2 - (a.h ? 8 : 0)};
    } else {
      const curve = bow(a, b);
      at = curve.at(progress);
      routes.set(`${from} ${to}`, svg('g', {opacity: floor.cells ? 0.25 : 0.45, 'pointer-events': 'none'},
        svg('path', {d: curve.path, fill: 'none', stroke: colour, 'stroke-width': 1.3}), arrowHead(curve.end, curve.heading, colour)));
    }
    const dot = flightDots.get(id) ?? svg('circle', {class: 'flight', r: floor.cells ? 3.5 : 5.5, stroke: '#fff', 'stroke-width': 1.5});
    dot.replaceChildren(tip(`${event.kind.name}: ${routeOf(event)}, arrives at ${instant(event.time)}`));
    dots.set(id, fill(dot, {fill: colour, transform: `translate(${at.x} ${at.y})`}, []));
  }
  if (+box.firstElementChild?.getAttribute('width') !== width || +box.firstElementChild.getAttribute('height') !== height) {
    show('machine', fill(drawing(width, height), {}, [svg('g'), svg('g')]));
  }
  const [, still, flying] = box.firstElementChild.children;
  still.replaceChildren(...(floor.cells ? [...shapes, ...routes.values()] : [...trafficLines(floor.traffic ?? [], places), ...routes.values(), ...shapes]));
  still.append(label(12, height - 10, [note, flights.length > 0 && floor.in_flight > flights.length && `the first ${flights.length} messages to arrive are drawn`].filter(Boolean).join(' · '), {fill: paint.muted}));
  for (const [id, dot] of flightDots) if (!dots.has(id)) dot.remove();
  flying.append(...[...dots.values()].filter(dot => !dot.isConnected));
  flightDots = dots;
  byId('stage-note').title = byId('stage-note').textContent = `${counted(floor.lps, 'LP')} on ${counted(floor.processors, 'processor')} · ${number(floor.in_flight)} in flight`;
}
