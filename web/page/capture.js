/* SPDX-License-Identifier: MIT */
/* Stills and series, and the progress of any job. */

import { on, send, set } from './link.js';
import { quantity, time, words } from './units.js';
import { button, choices, field, find, input, read, reveal, say } from './widgets.js';

const COUNT = quantity('', 1, 200, 0);
const TYPES = [['light', 'Light'], ['dark', 'Dark'], ['bias', 'Bias'], ['flat', 'Flat']];
const JOBS = { capture: 'Picture', bias: 'Bias frame', dark: 'Dark frame', flat: 'Flat frame' };

let type = 'light';
const showType = choices('type', chosen => {
	type = chosen;
	labelShutter();
});
const showObject = field('object', words, object => set({ object }));
const showFilter = field('filter', words, filter => set({ filter }));

/* The shutter is in sight when its settings are not, so it tells what it will do. */
function labelShutter() {
	const count = COUNT.parse(input('count').value) || 1;
	const noun = type === 'light' ? 'picture' : type;
	say('shutter-label', count === 1 ? `Take ${noun}` : `Take ${count} ${noun}s`);
}

function take() {
	/* On a phone a tap on a button may leave a field open, and its text not yet sent. */
	if (document.activeElement instanceof HTMLInputElement)
		document.activeElement.blur();
	const count = read('count', COUNT);
	const exposure = input('still-exposure').value.trim() ? read('still-exposure', time) :
		undefined;
	if (count !== null && exposure !== null)
		send('capture', { count, type, exposure });
}

/** @param {Job} job */
function showJob({ kind, done, total, exposure, elapsed }) {
	const left = Math.ceil(exposure - elapsed);
	const clock = left > 0 ? ` · ${left} s left` : ' · reading';
	const frame = `${JOBS[kind]} ${Math.min(done + 1, total)} of ${total}`;
	say('job-text', frame + (exposure >= 2 ? clock : ''));
	const part = exposure > 0 ? Math.min(elapsed / exposure, 1) : 0;
	find('job-progress', HTMLProgressElement).value = total ? (done + part) / total : 0;
}

on('state', ({ camera, job, settings }) => {
	showObject(settings.object);
	showFilter(settings.filter);
	button('shutter').disabled = !camera || job !== null;
	reveal('job', job);
	if (job)
		showJob(job);
});

showType(TYPES, type);
labelShutter();
input('count').oninput = labelShutter;
button('shutter').onclick = take;
button('abort').onclick = () => send('abort');
