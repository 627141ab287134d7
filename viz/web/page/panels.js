// The queue, the breakpoints and the metrics.

let openedInQueue = -1;
let pointsDrawn = '';
const metricTrails = new Map(); // by name: the latest [event, value] pairs

function drawQueue() {
  const {skipped, total} = frame.queue, items = frame.queue.items ?? [];
  byId('queue-count').textContent = total > items.length ? `${number(skipped + 1)}–${number(skipped + items.length)} of ${number(total)}` : `${number(total)} pending`;
  byId('earlier').disabled = skipped === 0;
  byId('later').disabled = skipped + items.length >= total;
  if (skipped > 0 && !items.length) turnQueue(-Infinity);
  const minWidth = `${Math.max(3, ...items.map(event => number(event.time).length))}ch`;
  show('queue', items.length ? items.map((event, i) => [
    html('div', {
      class: 'row click', title: `${routeOf(event)}\n${shorten(JSON.stringify(event.payload), 300)}`, style: {borderLeftColor: colourOf(event.kind)},
      onclick: () => { openedInQueue = openedInQueue === i ? -1 : i; drawQueue(); },
    }, html('span', {class: 'when', style: {minWidth}}, number(event.time)), chip(event.kind), html('span', {class: 'grow'}, routeOf(event))),
    i === openedInQueue && dumpTree(event.payload, 'queued'),
  ]) : empty(frame.status.stopped ? 'No event is left.' : 'The hardware holds all work and messages.'));
}

function turnQueue(pages) {
  focus.queue.skip = Math.max(0, focus.queue.skip + pages * focus.queue.count);
  refresh();
}

function drawPoints() {
  const {points, displays, values, changes} = frame;
  const drawn = JSON.stringify([points, displays, values, changes]);
  if (drawn === pointsDrawn) return; // keeps the buttons clickable during play
  pointsDrawn = drawn;
  const valueOf = ({id}) => values[id] && (values[id].problem || `= ${values[id].text}`);
  const row = (type, text, note, detail, removal) => html('div', {class: 'row'},
    html('span', {class: `dot ${type}`, title: type}), html('code', {class: 'grow', title: text}, text), html('small', {}, note),
    html('button', {class: 'link', title: 'Remove', onclick: () => go(removal)}, '✕'),
    detail && html('span', {class: 'detail', title: detail}, detail));
  const rows = [
    ...(points ?? []).map(point => row(point.watch ? 'watch' : 'breakpoint', point.expression,
      counted(point.hits, 'hit') + (point.from > 1 ? `, stops from ${number(point.from)}` : ''), valueOf(point) ?? point.doubt, `delete ${point.id}`)),
    ...(displays ?? []).map(display => row('display', display.expression, '', valueOf(display), `delete ${display.id}`)),
    ...(changes ?? []).map((change, i) => row('change', `${change.path.replace(/^hardware\./, '')} = ${change.value}`, `after ${number(change.event)}`, '', `unset ${i + 1}`)),
  ];
  show('points', rows.length ? rows : empty('Stop on a condition, watch a value, or change a hardware cost from here on.'));
}

function sparkline(trail) {
  const width = 64, height = 16, values = trail.map(([, value]) => value);
  const least = Math.min(...values), range = Math.max(...values) - least;
  const first = trail[0][0], events = trail.at(-1)[0] - first || 1;
  const points = trail.map(([event, value]) => `${(1 + (width - 2) * (event - first) / events).toFixed(1)},${(height - 2 - (height - 4) * (range ? (value - least) / range : 0.5)).toFixed(1)}`);
  return svg('svg', {width, height}, svg('polyline', {points: points.join(' '), fill: 'none', stroke: range ? paint.accent : '#cbd2dd', 'stroke-width': 1.3}));
}

function drawMetrics() {
  const longestTrail = 80, mostRows = 150, now = frame.status.event, wanted = byId('metric-filter').value.trim().toLowerCase();
  const metrics = [['makespan', frame.makespan], ...Object.entries(frame.metrics ?? {})].filter(([name]) => name.toLowerCase().includes(wanted));
  show('metrics', metrics.slice(0, mostRows).map(([name, value]) => {
    let trail = (metricTrails.get(name) ?? []).filter(([event]) => event < now);
    if (trail.length >= longestTrail) trail = trail.filter((_, i) => i % 2 === 0);
    metricTrails.set(name, trail = [...trail, [now, value]]);
    return html('div', {class: 'row'}, html('span', {class: 'grow', title: name}, name), sparkline(trail), html('b', {}, number(value, 5)));
  }), metrics.length > mostRows && empty(`Filter to see the other ${number(metrics.length - mostRows)}.`));
}

function setUpPanels() {
  const examples = {break: 'kind == "x" && time > 500', watch: 'metrics.network.messages', display: 'state_of(0)', set: 'network.startup 5'};
  const type = byId('point-type'), text = byId('point-text');
  (type.onchange = () => { text.placeholder = examples[type.value]; })();
  byId('point-form').onsubmit = async submission => {
    submission.preventDefault();
    const answer = await go(`${type.value} ${text.value}`);
    if (!answer) notify('Pause the run first.', true);
    if (!answer || answer.failed) return;
    text.value = '';
    text.blur();
  };
  byId('earlier').onclick = () => turnQueue(-1);
  byId('later').onclick = () => turnQueue(1);
  byId('metric-filter').oninput = drawMetrics;
}
