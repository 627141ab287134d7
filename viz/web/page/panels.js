// The queue, the breakpoints and the metrics.

let openedInQueue = -1;
let pointsDrawn = '';
const metricTrails = new Map(); // by name: [event, value] at the events visited

function drawQueue() {
  const {skipped, total} = frame.queue, items = frame.queue.items ?? [];
  byId('queue-count').textContent = total > items.length ? `${number(skipped + 1)}–${number(skipped + items.length)} of ${number(total)}` : `${number(total)} pending`;
  byId('earlier').disabled = skipped === 0;
  byId('later').disabled = skipped + items.length >= total;
  if (skipped > 0 && !items.length) turnQueue(-Infinity);
  const unit = timeUnit(items[0]?.time ?? 0), due = event => timeText(event.time, 6, ['', unit[1]]);
  if (unit[0]) byId('queue-count').textContent += `, in${unit[0]}`;
  byId('queue-count').title = byId('queue-count').textContent;
  const minWidth = `${Math.max(3, ...items.map(event => due(event).length))}ch`;
  show('queue', items.length ? items.map((event, i) => [
    html('div', {
      class: 'row click', title: `${routeOf(event)}\n${shorten(inBrief(event.named ?? event.payload), 300)}`, style: {borderLeftColor: colourOf(event.kind)},
      onclick: () => { openedInQueue = openedInQueue === i ? -1 : i; drawQueue(); },
    }, html('span', {class: 'when', style: {minWidth}}, due(event)), chip(event.kind), html('span', {class: 'grow'}, routeOf(event))),
    i === openedInQueue && dumpTree(event.named ?? event.payload, 'queued'),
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
  show('points', rows.length ? rows : empty('Stop on a condition, or watch a value.'));
}

// sparkline spans the run so far. It joins only points that lie close together: what lay between the others is not known.
function sparkline(trail) {
  const width = 56, height = 16, values = trail.map(([, value]) => value);
  const least = Math.min(...values), range = Math.max(...values) - least, now = trail.at(-1)[0] || 1;
  const d = trail.map(([event, value], i) => {
    const at = `${(2 + (width - 4) * event / now).toFixed(1)} ${(height - 2 - (height - 4) * (range ? (value - least) / range : 0.5)).toFixed(1)}`;
    return i > 0 && event - trail[i - 1][0] <= Math.max(1, now / 16) ? `L${at}` : `M${at}h0`;
  }).join('');
  return svg('svg', {width, height}, tip('The values at the events visited, from the start to now'),
    svg('path', {d, fill: 'none', stroke: range ? paint.accent : '#b6bfcd', 'stroke-width': 1.8, 'stroke-linecap': 'round', 'stroke-linejoin': 'round'}));
}

// extendTrail keeps one point in each hundredth of the run so far.
function extendTrail(name, value, now) {
  const place = ([event]) => Math.floor(100 * event / now);
  const earlier = (metricTrails.get(name) ?? []).filter((point, i, all) => point[0] < now && (i === 0 || place(point) > place(all[i - 1])));
  metricTrails.set(name, [...earlier, [now, value]]);
  return metricTrails.get(name);
}

function drawMetrics() {
  const mostRows = 150, wanted = byId('metric-filter').value.trim().toLowerCase();
  const rows = (frame.readings ?? []).filter(({name}) => name.toLowerCase().includes(wanted));
  show('metrics', rows.slice(0, mostRows).map(({name, text, help, headline, spread}) => {
    const value = name === 'makespan' ? frame.makespan : frame.metrics[name];
    const trail = value === undefined ? [] : extendTrail(name, value, frame.status.event);
    return html('div', {class: headline && 'headline'},
      html('div', {class: 'row'}, html('span', {class: 'grow', title: help ? `${name}: ${help}` : name}, name), trail.length > 1 && sparkline(trail), html('b', {}, text)),
      spread && html('small', {class: 'spread'}, spread.map(part => html('span', {}, part))));
  }), rows.length > mostRows && empty(`Filter to see the other ${number(rows.length - mostRows)}.`));
}

function setUpPanels() {
  const examples = {break: 'kind == "x"', watch: 'metrics.speedup', display: 'state_of(0)', set: 'network.startup 5'};
  const type = byId('point-type'), text = byId('point-text');
  (type.onchange = () => { text.placeholder = examples[type.value]; })();
  text.oninput = () => { byId('point-problem').textContent = ''; };
  byId('point-form').onsubmit = async submission => {
    submission.preventDefault();
    const answer = await go(`${type.value} ${text.value}`);
    if (!answer || answer.failed) {
      byId('point-problem').textContent = answer?.output ?? 'Pause the run first.';
      return notify('');
    }
    text.oninput();
    text.value = '';
    text.blur();
  };
  byId('earlier').onclick = () => turnQueue(-1);
  byId('later').onclick = () => turnQueue(1);
  byId('metric-filter').oninput = drawMetrics;
}
