// The middle panel's tabs, and the plugin's own view.

let modelDrawn = '';
let modelBox = null; // the part of the view that is shown, once the user has moved it

function setStage(stage) {
  focus.stage = stage;
  for (const tab of document.querySelectorAll('[data-stage]')) {
    tab.setAttribute('aria-pressed', tab.dataset.stage === stage);
    byId(tab.dataset.stage).hidden = tab.dataset.stage !== stage;
  }
  byId('stage-note').textContent = '';
  byId('save-stage').hidden = stage !== 'machine' && stage !== 'model';
  if (stage === 'parameters' && !byId('fields').children.length) loadForm();
  if (stage === 'console') byId('line').focus();
  refresh();
}

const enlargeStage = () => byId('enlarge').setAttribute('aria-pressed', document.body.classList.toggle('enlarged'));

function drawStage() {
  if (focus.stage === 'machine') drawMachine();
  if (focus.stage === 'model') drawModel();
}

const tableOf = ({columns, rows}) => html('table', {},
  html('tr', {}, (columns ?? []).map(column => html('th', {}, column))),
  (rows ?? []).map(row => html('tr', {}, (row ?? []).map(cell => html('td', {}, cell)))));

function drawModel() {
  const view = frame.view, tables = view?.tables ?? [];
  byId('model-picture').hidden = !view?.svg;
  show('model-tables', !view ? !frame.floor && empty('This plugin has no view of its own. Machine shows its processors and messages.') : tables.map((table, i) => {
    if (!view.svg && !modelDrawn) unfolded.add(`table ${i}`);
    return fold(`table ${i}`, table.title || 'Table', () => tableOf(table));
  }));
  if (view && !view.svg) modelDrawn = 'tables';
  if (!view?.svg || view.svg === modelDrawn) return;
  modelDrawn = view.svg; // drawn and escaped by the server, from the plugin's data
  const picture = new DOMParser().parseFromString(view.svg, 'image/svg+xml').documentElement;
  picture.querySelector('rect').remove(); // the background
  show('model-picture', picture);
  frameModel(modelBox);
}

// frameModel shows a part of the view; for null all, though not much enlarged.
function frameModel(box) {
  const holder = byId('model-picture'), picture = holder.firstElementChild;
  const [width, height] = ['width', 'height'].map(name => +picture.getAttribute(name));
  const scale = Math.min(holder.clientWidth / width, holder.clientHeight / height, 1.25) || 1;
  const [w, h] = [holder.clientWidth / scale || width, holder.clientHeight / scale || height];
  modelBox = box;
  picture.setAttribute('viewBox', (box ?? [(width - w) / 2, (height - h) / 2, w, h]).join(' '));
}

function setUpStage() {
  const holder = byId('model-picture'), boxNow = () => holder.firstElementChild.getAttribute('viewBox').split(' ').map(Number);
  for (const tab of document.querySelectorAll('[data-stage]')) tab.onclick = () => setStage(tab.dataset.stage);
  holder.onwheel = wheel => {
    wheel.preventDefault();
    const [x, y, w, h] = boxNow(), by = Math.exp(clamp(wheel.deltaY, -100, 100) / 400), bounds = holder.getBoundingClientRect();
    frameModel([x + w * (1 - by) * (wheel.clientX - bounds.left) / bounds.width, y + h * (1 - by) * (wheel.clientY - bounds.top) / bounds.height, w * by, h * by]);
  };
  onDrag(holder, boxNow, ([x, y, w, h], dx, dy) => frameModel([x - dx * w / holder.clientWidth, y - dy * h / holder.clientHeight, w, h]));
  byId('enlarge').onclick = enlargeStage;
  holder.ondblclick = () => frameModel(null);
  new ResizeObserver(() => {
    if (!holder.clientHeight) return;
    if (holder.firstElementChild) frameModel(modelBox);
    Object.assign(focus, {width: holder.clientWidth, height: holder.clientHeight});
    refresh();
  }).observe(holder);
  byId('machine').onpointerdown = down => {
    const lp = down.target.closest('[data-lp]')?.dataset.lp;
    if (lp !== undefined) inspect(lp);
  };
  byId('save-stage').onclick = async () => {
    try {
      saveDrawing(focus.stage, focus.stage === 'model' ? await ask('view') : textOf('machine'));
    } catch (error) {
      notify(error.message, true);
    }
  };
}
