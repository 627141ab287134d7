// What every part of the page uses. The server joins the scripts in the order of
// their names, and calls start. A model's text only ever becomes a text node.

const byId = id => document.getElementById(id);

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith('on')) element[name] = value;
    else if (name === 'style') Object.assign(element.style, value);
    else if (value !== undefined && value !== null && value !== false) element.setAttribute(name, value);
  }
  element.append(...children.flat(2).filter(child => child || child === 0));
  return element;
}

const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) => fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
const tip = text => svg('title', {}, text);
const show = (id, ...children) => fill((byId(id).replaceChildren(), byId(id)), {}, children);
const empty = text => html('p', {class: 'empty'}, text);

// Drawings carry their paint in attributes, so that a saved one looks the same.
const paint = {ink: '#1f2937', muted: '#6b7280', rule: '#e3e6ec', wash: '#f5f7fa', accent: '#2563eb', now: '#dc2626'};
const drawing = (width, height) => svg('svg',
  {width, height, viewBox: `0 0 ${width} ${height}`, 'font-family': 'Helvetica, Arial, sans-serif', 'font-size': 11, fill: paint.ink},
  svg('rect', {width, height, fill: '#fff'}));
const label = (x, y, text, attributes = {}) => svg('text', {x, y, dy: '.35em', ...attributes}, text);

const kindColours = [
  '#2f6fe4', '#e07b16', '#16996a', '#d6456f', '#8657e0', '#0e94ad', '#a98a00', '#c24fc0', '#8c6239', '#5f9b12', '#51618c', '#d9482b',
  '#123a73', '#7a1230', '#1db82b', '#33373d', '#3d1f99', '#0b5550', '#f07fb4', '#59610f',
];
// Further kinds go round the hues by the golden angle, in three depths, so that no colour comes twice.
function furtherColour(n) {
  const hue = n * 137.508, light = [0.27, 0.58, 0.42][n % 3];
  const channel = shift => {
    const k = (shift + hue / 30) % 12;
    return Math.round(255 * (light - 0.75 * Math.min(light, 1 - light) * clamp(Math.min(k - 3, 9 - k), -1, 1))).toString(16).padStart(2, '0');
  };
  return `#${channel(0)}${channel(8)}${channel(4)}`;
}
const colourOf = kind => kind.number === 65535 ? '#94a3b8' : kindColours[kind.number] ?? furtherColour(kind.number);
const chip = kind => html('span', {class: 'chip', title: kind.name, style: {color: colourOf(kind), background: colourOf(kind) + '1f'}}, kind.name);
const routeOf = event => (event.of_node ? `of ${event.to.name}` : event.timer ? `timer of ${event.to.name}` : `${event.from.name} → ${event.to.name}`) + (event.fate ? `, ${event.fate}` : '');
const shorten = (text, most) => text.length > most ? text.slice(0, Math.max(most - 1, 0)) + '…' : text;
const ruler = document.createElement('canvas').getContext('2d');
function widthOf(text, size = 11, weight = 400) {
  ruler.font = `${weight} ${size}px Helvetica, Arial, sans-serif`;
  return ruler.measureText(text).width;
}

// fitted cuts out the middle of a name that is wider than room, since names often differ only at their ends.
function fitted(text, room, size, weight) {
  let shown = text;
  for (let kept = Math.min(text.length - 1, 60); kept > 0 && widthOf(shown, size, weight) > room; kept--) {
    shown = `${text.slice(0, kept >> 1)}…${text.slice(text.length - (kept - (kept >> 1)))}`;
  }
  return shown;
}
const clamp = (x, least, most) => Math.min(Math.max(x, least), most);

const wholes = new Intl.NumberFormat('en-GB', {maximumFractionDigits: 0});
function number(x, digits = 6) {
  if (Math.abs(x) >= 1e15) return x.toExponential(3);
  return Math.abs(x) >= 10 ** digits || Number.isInteger(x) ? wholes.format(x) : String(+x.toPrecision(digits));
}

// timeUnit is the suffix and the size of the unit in which a time reads best.
function timeUnit(time) {
  if (!frame?.seconds) return ['', 1];
  return [[' s', 1], [' ms', 1e-3], [' µs', 1e-6], [' ns', 1e-9]].find(([, size]) => time >= size) ?? (time ? [' ns', 1e-9] : [' s', 1]);
}
const timeText = (time, digits, [suffix, size] = timeUnit(time)) => number(+(time / size).toPrecision(14), digits) + suffix;
const instant = time => timeText(time, 6);
const duration = time => timeText(time, frame?.seconds ? 3 : 4);
const counted = (n, noun) => `${number(n)} ${noun}${n === 1 ? '' : 's'}`;

async function ask(route, body = {}) {
  const response = await fetch(route + location.search, {method: 'POST', body: JSON.stringify(body)})
    .catch(() => { throw new Error('The debugger has ended, or cannot be reached.'); });
  if (!response.ok) throw new Error((await response.text()).trim());
  return response.json();
}

function save(name, type, text) {
  const link = html('a', {href: URL.createObjectURL(new Blob([text], {type})), download: name});
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 10000);
}

const saveDrawing = (name, text) => save(`${frame.plugin}-${name}-${frame.status.event}.svg`, 'image/svg+xml', text);
const textOf = id => new XMLSerializer().serializeToString(byId(id).firstElementChild);

// onDrag calls drag with the way from where the pointer went down, or click if it hardly moved.
function onDrag(element, begin, drag, click = () => {}) {
  element.onpointerdown = down => {
    if (down.button !== 0) return;
    let moved = false;
    const from = begin();
    window.onpointermove = at => {
      moved ||= Math.hypot(at.clientX - down.clientX, at.clientY - down.clientY) > 4;
      if (moved) drag(from, at.clientX - down.clientX, at.clientY - down.clientY);
    };
    window.onpointerup = () => {
      window.onpointermove = window.onpointerup = null;
      if (!moved) click(down);
    };
  };
}

// focus is what the page asks to see, and frame the last whole answer.
const focus = {queue: {skip: 0, count: 50}, window: {from: 0, to: 0, first: 0, count: 0, follow: true, fit: true}, lp: '', stage: 'model'};
let frame = null;
