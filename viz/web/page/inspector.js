// The present event, its causes and an LP's state.

const timeParts = [['computing', '#16996a'], ['waiting', '#e8a317'], ['network', '#2f6fe4'], ['delay', '#a3abb8']];
const unfolded = new Set(['why']); // the paths that are open
let stateBefore = {}; // the state as of an earlier event, to mark what has changed
let stateNow = {};

function fold(path, summary, content) {
  const details = html('details', {open: unfolded.has(path)}, html('summary', {}, summary), unfolded.has(path) && content());
  details.ontoggle = () => {
    if (!details.open) return unfolded.delete(path);
    unfolded.add(path);
    if (details.children.length === 1) details.append(content());
  };
  return details;
}

const isLP = x => x?.['#lp'] !== undefined;
const isLeaf = x => x === null || typeof x !== 'object' || isLP(x) || !Object.keys(x).length;
const isZero = x => !x || (typeof x === 'object' && !isLP(x) && Object.values(x).every(isZero));
const inBrief = value => JSON.stringify(value, (_, x) => isLP(x) ? x.name : typeof x === 'number' && !Number.isInteger(x) ? +x.toPrecision(7) : x) ?? '';

// dumpTree shows a JSON value, and marks where it differs from before, if that is given. Fields that are zero share a last line.
function dumpTree(value, path, before) {
  const hasChanged = (x, old) => before !== undefined && JSON.stringify(x) !== JSON.stringify(old);
  const leaf = (x, old) => html('span', {class: typeof x + (hasChanged(x, old) ? ' changed' : ''), title: typeof x === 'number' && String(x)},
    isLP(x) ? lpLink({number: x['#lp'], name: x.name}) : shorten(inBrief(x), isLeaf(x) ? 1000 : 80));
  const branch = (x, path, old) => {
    const field = key => {
      const line = [html('span', {class: 'name'}, `${key}: `), leaf(x[key], old?.[key])];
      return isLeaf(x[key]) ? html('div', {}, line) : fold(`${path}/${key}`, line, () => branch(x[key], `${path}/${key}`, old?.[key]));
    };
    const keys = Object.keys(x), zeros = Array.isArray(x) ? [] : keys.filter(key => isZero(x[key]) && !hasChanged(x[key], old?.[key]));
    if (zeros.length < 2) return html('div', {}, keys.map(field));
    return html('div', {}, keys.filter(key => !zeros.includes(key)).map(field),
      fold(`${path}#zeros`, html('span', {class: 'zeros'}, `zero or empty: ${zeros.join(', ')}`), () => html('div', {}, zeros.map(field))));
  };
  return html('div', {class: 'tree'}, isLeaf(value) ? leaf(value, before) : branch(value, path, before));
}

const splitBar = split => html('div', {class: 'bar', title: timeParts.map(([part]) => `${part} ${duration(split[part])}`).join(', ')},
  timeParts.map(([part, background]) => html('span', {style: {background, width: `${100 * split[part] / (timeParts.reduce((sum, [p]) => sum + split[p], 0) || 1)}%`}})));

function inspect(lp) {
  focus.lp = String(lp);
  refresh();
}

const lpLink = lp => html('button', {class: 'link', title: `Inspect LP ${lp.number}`, onclick: () => inspect(lp.number)}, lp.name);

function drawPresent({event}) {
  if (!event) return show('present', html('h3', {}, 'Before the first event'), html('small', {}, 'The LPs have started.'));
  show('present',
    html('h3', {}, `Event ${number(event.number)}`, chip(event.kind), html('small', {}, `at ${instant(event.time)}`)),
    html('div', {class: 'row'}, event.timer ? [event.of_node ? 'of' : 'timer of', lpLink(event.to)] : [lpLink(event.from), '→', lpLink(event.to)], event.fate ?? ''),
    event.payload === undefined ? html('button', {onclick: () => go('payload')}, 'Replay to show the payload')
      : !['{}', 'null'].includes(JSON.stringify(event.payload)) && dumpTree(event.named ?? event.payload, 'payload'));
}

function drawWhy({chain: whole}) {
  const chain = whole.request ?? whole;
  byId('why').hidden = !chain.length;
  if (!chain.length) return;
  show('why',
    html('h3', {}, 'Why now', html('small', {}, whole.request ? `this request, in ${counted(chain.length, 'event')}` : `a chain of ${counted(chain.length, 'event')}`)),
    splitBar(chain.total),
    html('div', {class: 'key'}, timeParts.filter(([part]) => chain.total[part] > 0).map(([part, background]) =>
      html('span', {}, html('i', {style: {background}}), `${part} ${duration(chain.total[part])}`)),
      chain.untraced > 0 && html('span', {class: 'muted'}, `not recorded ${duration(chain.untraced)}`)),
    fold('why', chain.links.length > 1 ? `the last ${chain.links.length}, each caused by the one below` : 'this event', () => html('div', {}, chain.links.map(link =>
      html('div', {class: 'row click', title: `Go to event ${link.number}, at ${instant(link.time)}`, onclick: () => go(`goto ${link.number}`)},
        html('small', {}, number(link.number)), chip(link.kind), html('span', {class: 'grow'}, routeOf(link)), splitBar(link.split))))));
}

function drawState({state, status}) {
  if (!state.name) return show('state');
  if (stateNow.event !== status.event || stateNow.lp !== state.number) stateBefore = stateNow;
  stateNow = {event: status.event, lp: state.number, dump: state.named ?? state.dump};
  const {name, backlog, present, utilisation} = state.processor;
  show('state',
    html('h3', {}, html('span', {class: 'grow', title: state.name}, `State of ${state.name}`),
      focus.lp === '' ? html('button', {class: 'link muted', title: 'Stay with this LP', onclick: () => inspect(state.number)}, 'pin')
        : html('button', {class: 'link muted', title: 'Follow the present event', onclick: () => inspect('')}, 'unpin')),
    html('small', {}, `on ${name}: ${Math.round(100 * utilisation)}% busy, backlog ${duration(backlog)}${present >= 0 ? ` in ${counted(present, 'job')}` : ''}`),
    state.dump === null ? empty('The plugin offers no state.') : dumpTree(stateNow.dump, 'state', stateBefore.lp === state.number ? stateBefore.dump : undefined));
}

function drawInspector() {
  for (const draw of [drawPresent, drawWhy, drawState]) draw(frame);
}
