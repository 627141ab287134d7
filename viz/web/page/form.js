// The parameter form, made from the plugin's schema.

let formInputs = []; // each with its field

// outOfBounds checks a plain number. The server reads the rest, such as 2ms.
function outOfBounds({type, min, max, above, below}, text) {
  const x = Number(text);
  if ((type !== 'integer' && type !== 'number') || text.trim() === '' || Number.isNaN(x)) return false;
  return x < min || x > max || x <= above || x >= below || (type === 'integer' && !Number.isInteger(x));
}

function inputFor(field) {
  const {schema, value} = field, choices = schema.type === 'boolean' ? ['true', 'false'] : schema.choices;
  const input = choices ? html('select', {}, [...(value ? [] : ['']), ...choices].map(choice => html('option', {}, choice))) : html('input', {autocomplete: 'off', spellcheck: 'false'});
  Object.assign(input, {name: field.path, value, disabled: field.locked});
  input.title = field.locked ? 'This could name a file or a program, so only the config or --set can change it.' : field.allowed;
  input.oninput = () => {
    input.classList.toggle('edited', input.value !== value);
    input.setCustomValidity(outOfBounds(schema, input.value) ? `This must be ${field.allowed}.` : '');
  };
  formInputs.push([input, field]);
  return input;
}

async function loadForm() {
  await reporting(async () => {
    const sections = Map.groupBy(await ask('form'), field => field.path.match(/^(model|hardware)\./)?.[1] ?? 'run');
    formInputs = [];
    show('fields', [...sections].map(([name, fields]) => [html('h3', {}, name), ...fields.map(field => html('label', {},
      html('code', {}, field.path.replace(`${name}.`, '')), inputFor(field),
      html('small', {}, [field.schema.help, /[≥≤<>]/.test(field.allowed) && field.allowed].filter(Boolean).join('; '))))]));
  });
}

const editedSettings = () => formInputs.filter(([input, field]) => input.value !== field.value).map(([input, field]) =>
  ({path: field.path, value: input.value === '' ? 'null' : field.schema.type === 'string' ? JSON.stringify(input.value) : input.value}));

async function reporting(action) {
  byId('form-problem').textContent = '';
  try {
    await action();
  } catch (error) {
    byId('form-problem').textContent = error.message;
  }
}

function setUpForm() {
  byId('parameters').onsubmit = submission => {
    submission.preventDefault();
    playing = null;
    reporting(async () => {
      await ask('apply', editedSettings());
      metricTrails.clear();
      focus.lp = '';
      look({from: 0, to: 0, first: 0, count: 0, fit: true, follow: true});
      notify('Restarted with these parameters.');
      await loadForm();
    });
  };
  byId('download').onclick = () => byId('parameters').reportValidity() &&
    reporting(async () => save(`${frame.plugin}.yaml`, 'application/yaml', await ask('config', editedSettings())));
}
