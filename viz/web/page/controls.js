// Moving the run, and keeping the page up with it.

const paces = [0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1e3, 2e3, 5e3, 1e4, 2e4, 5e4, 1e5, 2e5, 5e5, Infinity];
const sleep = ms => new Promise(wake => setTimeout(wake, ms));
const quickReplay = 2; // seconds
let moving = ''; // the command under way
let waiting = 0; // the user's commands behind it
let playing = null; // a token for the present spell of play
let refreshing = null;
let stale = false;

function notify(text, problem = false) {
  byId('notice').textContent = text;
  byId('notice').className = problem ? 'problem' : '';
}

// refresh keeps one request under way, and makes another if more was asked meanwhile.
function refresh() {
  stale = true;
  document.querySelector('main').ariaBusy = true;
  return refreshing ??= (async () => {
    try {
      while (stale) {
        stale = false;
        const asked = focus.window;
        const next = await ask('frame', focus);
        if (!next.status.replaying) frame = next;
        drawStatus(next);
        if (next.status.replaying) continue;
        if (focus.window === asked) focus.window = {...asked, from: next.timeline.window.from, to: next.timeline.window.to};
        drawAll();
      }
    } catch (error) {
      notify(error.message, true);
    } finally {
      refreshing = null;
      document.querySelector('main').ariaBusy = false;
    }
  })();
}

function drawAll() {
  if (frame.problem) notify(frame.problem.split('\n')[0], true);
  for (const draw of [drawQueue, drawPoints, drawInspector, drawMetrics, drawTimeline, drawStage]) draw();
}

function drawMode(status) {
  const running = moving !== '' || playing !== null;
  document.body.classList.toggle('running', running);
  byId('mode').textContent = status.replaying ? 'Replaying' : running ? 'Running' : status.fault ? 'Failed' : status.stopped ? 'Ended' : 'Paused';
}

function drawStatus({plugin, config, status}) {
  const set = (id, value) => { if (document.activeElement !== byId(id)) byId(id).value = value; };
  document.title = `${plugin}: SimSim debugger`;
  byId('subject').parentElement.title = byId('subject').textContent = `${plugin} · ${config}`;
  set('event', number(status.event));
  set('time', timeText(status.time, 8).replaceAll(',', ''));
  byId('scrubber').max = status.reach;
  set('scrubber', status.event);
  byId('reach').textContent = `${counted(status.reach, 'event')} seen`;
  byId('fingerprint').textContent = status.fingerprint;
  byId('fault').hidden = !status.fault;
  byId('fault').textContent = status.fault ? `The plugin failed${status.fault.event ? `, and the session stands just before event ${status.fault.event}` : ''}. ${status.fault.message}` : '';
  drawMode(status);
}

// run carries out a command, and shows its progress if it takes long. It returns
// the answer, or null while another runs.
async function run(line) {
  if (moving) return null;
  moving = line;
  const progress = setInterval(() => refreshing || refresh(), 250);
  let answer;
  try {
    answer = await ask('command', line);
    notify((answer.notices ?? []).join(' '), answer.notices?.some(notice => notice.startsWith('Warning')));
  } catch (error) {
    answer = {output: error.message + '\n', halted: true, failed: true};
    notify(error.message, true);
  }
  clearInterval(progress);
  moving = '';
  await refresh();
  // A run that has ended at full speed has no timeline. Its results are on show by now.
  if (frame && !frame.timeline.rows && frame.replay_seconds < quickReplay && !answer.failed && !line.startsWith('record')) {
    const notice = byId('notice').textContent;
    await run('record latest');
    notify(notice);
  }
  return answer;
}

async function play() {
  const spell = playing = {};
  while (playing === spell) {
    const pace = paces[byId('speed').value], began = performance.now();
    const events = Math.max(1, Math.round(pace / 20));
    const answer = await run(pace === Infinity ? 'continue' : `continue ${events}`);
    if (answer?.halted && playing === spell) playing = null;
    else await sleep(Math.max(answer ? 0 : 50, 1000 * (events / pace || 0) - (performance.now() - began)));
  }
  drawMode(frame.status);
}

function pause() {
  playing = null;
  if (moving) ask('pause').catch(error => notify(error.message, true));
  drawMode(frame.status);
}

// go is run for a user's own command, which ends play. It waits its turn, unless
// many already do, as under a key that is held down.
async function go(line) {
  if (waiting >= 3) return null;
  playing = null;
  if (moving.startsWith('continue')) pause();
  for (waiting++; moving;) await sleep(10);
  waiting--;
  return run(line);
}

const toggle = () => moving || playing ? pause() : play();

function shiftPace(by) {
  byId('speed').value = +byId('speed').value + by;
  const pace = paces[byId('speed').value];
  byId('pace').textContent = pace === Infinity ? 'full' : `${pace >= 1e3 ? pace / 1e3 + 'k' : pace}/s`;
}

const shortcuts = [
  [' ', 'play or pause', toggle],
  ['ArrowRight', 'step one event; with Shift, 100', key => go(key.shiftKey ? 'step 100' : 'step')],
  ['ArrowLeft', 'back one event; with Shift, 100', key => go(key.shiftKey ? 'back 100' : 'back')],
  ['c', 'continue to the next hit', () => go('continue')],
  ['r', 'go back to the previous hit', () => go('reverse')],
  ['Home', 'go to the start', () => go('goto 0')],
  ['End', 'go to the furthest event seen', () => go(`goto ${frame.status.reach}`)],
  ['g', 'type an event to go to', () => byId('event').select()],
  ['t', 'type a time to go to', () => byId('time').select()],
  ['b', 'type a breakpoint', () => byId('point-text').focus()],
  [':', 'type a command', () => setStage('console')],
  ['m', 'switch between machine and model', () => setStage(focus.stage === 'machine' ? 'model' : 'machine')],
  ['e', 'enlarge that panel, or shrink it again', () => enlargeStage()],
  ['+', 'play faster', () => shiftPace(1)],
  ['-', 'play slower', () => shiftPace(-1)],
  [']', 'zoom into the timeline', () => zoom(0.5)],
  ['[', 'zoom out of it', () => zoom(2)],
  ['w', 'show the whole run', () => showWholeRun()],
  ['f', 'follow the present', () => follow()],
  ['?', 'show this list', () => byId('shortcuts').showModal()],
];

function onKey(key) {
  const typing = key.target.matches('input:not([type=range]), select');
  if (key.key === 'Escape' && typing) key.target.blur();
  const shortcut = shortcuts.find(([name]) => name.toLowerCase() === key.key.toLowerCase());
  const ownKey = (key.target.matches('[type=range]') && key.key.startsWith('Arrow')) || (key.target.matches('button, summary') && key.key === ' ');
  if (!shortcut || typing || ownKey || !frame || key.ctrlKey || key.metaKey || key.altKey || byId('shortcuts').open) return;
  key.preventDefault();
  shortcut[2](key);
}

function setUpControls() {
  const commands = {rewind: 'goto 0', reverse: 'reverse', back: 'back', step: 'step', continue: 'continue'};
  for (const [id, line] of Object.entries(commands)) byId(id).onclick = () => go(line);
  for (const [id, verb] of [['event', 'goto'], ['time', 'until']]) {
    byId(id).onkeydown = key => {
      if (key.key !== 'Enter') return;
      key.target.blur();
      go(`${verb} ${id === 'event' ? key.target.value.replaceAll(',', '') : key.target.value}`);
    };
  }
  byId('play').onclick = toggle;
  byId('speed').oninput = () => shiftPace(0);
  byId('scrubber').oninput = () => { byId('event').value = number(+byId('scrubber').value); };
  byId('scrubber').onchange = () => go(`goto ${byId('scrubber').value}`);
  byId('help').onclick = () => byId('shortcuts').showModal();
  const keyNames = {' ': 'Space', ArrowRight: '→', ArrowLeft: '←'};
  byId('shortcuts').querySelector('table').append(...shortcuts.map(([name, help]) =>
    html('tr', {}, html('td', {}, html('kbd', {}, keyNames[name] ?? name)), html('td', {}, help))));
  document.onkeydown = onKey;
  // What the mouse has pressed gives the keyboard back to the shortcuts.
  document.onclick = click => { if (click.detail) click.target.closest('button, summary, [type=range]')?.blur(); };
  shiftPace(0);
}

async function start() {
  for (const setUp of [setUpControls, setUpPanels, setUpStage, setUpTimeline, setUpForm, setUpConsole]) setUp();
  await refresh();
  if (!frame) return;
  setStage(frame.view ? 'model' : 'machine');
  if (!frame.status.event) notify('Press → to step, Space to play, or ? for all shortcuts.');
  const resized = new ResizeObserver(() => { drawTimeline(); drawStage(); });
  resized.observe(byId('timeline'));
  resized.observe(byId('machine'));
}
