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

const kindColours = ['#2f6fe4', '#e07b16', '#16996a', '#d6456f', '#8657e0', '#0e94ad', '#a98a00', '#c24fc0', '#8c6239', '#5f9b12', '#51618c', '#d9482b'];
const colourOf = kind => kind.number === 65535 ? '#94a3b8' : kindColours[kind.number % kindColours.length];
const chip = kind => html('span', {class: 'chip', title: kind.name, style: {color: colourOf(kind), background: colourOf(kind) + '1f'}}, kind.name);
const routeOf = event => (event.of_node ? `of ${event.to.name}` : event.timer ? `timer of ${event.to.name}` : `${event.from.name} → ${event.to.name}`) + (event.fate ? `, ${event.fate}` : '');
const shorten = (text, most) => text.length > most ? text.slice(0, Math.max(most - 1, 0)) + '…' : text;
const clamp = (x, least, most) => Math.min(Math.max(x, least), most);

const wholes = new Intl.NumberFormat('en-GB', {maximumFractionDigits: 0});
function number(x, digits = 6) {
  if (Math.abs(x) >= 1e15) return x.toExponential(3);
  return Math.abs(x) >= 10 ** digits || Number.isInteger(x) ? wholes.format(x) : String(+x.toPrecision(digits));
}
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
