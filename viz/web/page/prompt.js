// The console tab: the terminal's commands, with history and completion.

function transcribe(text) {
  const longest = 100000, transcript = byId('transcript');
  transcript.textContent = (transcript.textContent + text).slice(-longest);
  transcript.scrollTop = transcript.scrollHeight;
}

async function complete(input) {
  const {head, words} = await ask('complete', input.value);
  if (!words?.length) return;
  let shared = words[0];
  while (!words.every(word => word.startsWith(shared))) shared = shared.slice(0, -1);
  if (words.length > 1 && head + shared === input.value) transcribe(words.slice(0, 40).join('  ') + '\n');
  input.value = head + shared;
}

function setUpConsole() {
  const input = byId('line'), history = [];
  let at = 0;
  input.onkeydown = async key => {
    const line = input.value;
    if (key.key === 'Tab' && line) {
      key.preventDefault();
      complete(input).catch(error => notify(error.message, true));
    } else if (key.key === 'ArrowUp' || key.key === 'ArrowDown') {
      key.preventDefault();
      at = clamp(at + (key.key === 'ArrowUp' ? -1 : 1), 0, history.length);
      input.value = history[at] ?? '';
    } else if (key.key === 'Enter' && line.trim()) {
      at = history.push(line);
      input.value = '';
      transcribe(`\n(simsim ${frame.status.event}) ${line}\n`);
      transcribe((await go(line))?.output ?? 'The run is moving; pause it first.\n');
    }
  };
}
