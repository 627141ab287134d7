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

// dumpTree shows a JSON value, and marks where it differs from before, if that is given.
function dumpTree(value, path, before) {
  const isLeaf = x => x === null || typeof x !== 'object' || !Object.keys(x).length;
  const leaf = (x, old) => html('span', {class: typeof x + (before !== undefined && JSON.stringify(x) !== JSON.stringify(old) ? ' changed' : '')}, shorten(JSON.stringify(x), isLeaf(x) ? 1000 : 80));
  const branch = (x, path, old) => html('div', {}, Object.entries(x).map(([key, inner]) => {
    const line = [html('span', {class: 'name'}, `${key}: `), leaf(inner, old?.[key])];
    return isLeaf(inner) ? html('div', {}, line) : fold(`${path}/${key}`, line, () => branch(inner, `${path}/${key}`, old?.[key]));
  }));
  return html('div', {class: 'tree'}, isLeaf(value) ? leaf(value, before) : branch(value, path, before));
}

const splitBar = split => html('div', {class: 'bar', title: timeParts.map(([part]) => `${part} ${number(split[part])}`).join(', ')},
  timeParts.map(([part, background]) => html('span', {style: {background, width: `${100 * split[part] / (timeParts.reduce((sum, [p]) => sum + split[p], 0) || 1)}%`}})));

function inspect(lp) {
  focus.lp = String(lp);
  refresh();
}

const lpLink = lp => html('button', {class: 'link', title: `Inspect LP ${lp.number}`, onclick: () => inspect(lp.number)}, lp.name);

function drawPresent({event}) {
  if (!event) return show('present', html('h3', {}, 'Before the first event'), html('small', {}, 'The LPs have started.'));
  show('present',
    html('h3', {}, `Event ${number(event.number)}`, chip(event.kind), html('small', {}, `at ${number(event.time)}`)),
    html('div', {class: 'row'}, event.timer ? [event.of_node ? 'of' : 'timer of', lpLink(event.to)] : [lpLink(event.from), '→', lpLink(event.to)], event.fate ?? ''),
    event.payload === undefined ? html('button', {onclick: () => go('payload')}, 'Replay to show the payload')
      : !['{}', 'null'].includes(JSON.stringify(event.payload)) && dumpTree(event.payload, 'payload'));
}

function drawWhy({chain}) {
  byId('why').hidden = !chain.length;
  if (!chain.length) return;
  show('why',
    html('h3', {}, 'Why now', html('small', {}, `a chain of ${counted(chain.length, 'event')}`)),
    splitBar(chain.total),
    html('div', {class: 'key'}, timeParts.filter(([part]) => chain.total[part] > 0).map(([part, background]) =>
      html('span', {}, html('i', {style: {background}}), `${part} ${number(chain.total[part], 4)}`))),
    fold('why', `the last ${chain.links.length}, each caused by the one below`, () => html('div', {}, chain.links.map(link =>
      html('div', {class: 'row click', title: `Go to event ${link.number}, at ${number(link.time)}`, onclick: () => go(`goto ${link.number}`)},
        html('small', {}, number(link.number)), chip(link.kind), html('span', {class: 'grow'}, routeOf(link)), splitBar(link.split))))));
}

function drawState({state, status}) {
  if (!state.name) return show('state');
  if (stateNow.event !== status.event || stateNow.lp !== state.number) stateBefore = stateNow;
  stateNow = {event: status.event, lp: state.number, dump: state.dump};
  const {name, backlog, present, utilisation} = state.processor;
  show('state',
    html('h3', {}, html('span', {class: 'grow'}, `State of ${state.name}`),
      focus.lp === '' ? html('button', {class: 'link muted', title: 'Stay with this LP', onclick: () => inspect(state.number)}, 'pin')
        : html('button', {class: 'link muted', title: 'Follow the present event', onclick: () => inspect('')}, 'unpin')),
    html('small', {}, `on ${name}: ${Math.round(100 * utilisation)}% busy, backlog ${number(backlog, 4)}${present >= 0 ? ` in ${counted(present, 'job')}` : ''}`),
    state.dump === null ? empty('The plugin offers no state.') : dumpTree(state.dump, 'state', stateBefore.lp === state.number ? stateBefore.dump : undefined));
}

function drawInspector() {
  for (const draw of [drawPresent, drawWhy, drawState]) draw(frame);
}
