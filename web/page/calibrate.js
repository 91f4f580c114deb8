/* SPDX-License-Identifier: MIT */
/* Guides the user through bias, dark and flat frames, which go into the camera's library. */

import { latest, on, send } from './link.js';
import { quantity, time } from './units.js';
import { ask, button, read, say } from './widgets.js';

const FRAMES = quantity('', 1, 1000, 0);
const COVER = 'Put the cap on the lens or the telescope, so that no light reaches the sensor.';
const GUIDES = {
	bias: ['Cover the camera', COVER],
	dark: ['Cover the camera', `${COVER} Keep it at the temperature of your pictures.`],
	flat: ['Light the camera evenly', 'Take the cap off, and point it at a plain, evenly lit ' +
		'surface or the twilight sky. Keep the focus and the filter of your pictures.'],
};
const PARTS = /** @type {(keyof GUIDES)[]} */(Object.keys(GUIDES));

/** @param {keyof GUIDES} part */
function guide(part) {
	const frames = read(`${part}-frames`, FRAMES);
	const exposure = part === 'dark' ? read('dark-exposure', time) : undefined;
	if (frames === null || exposure === null)
		return;
	const camera = latest.state && latest.state.camera;
	const [title, text] = GUIDES[part];
	const aside = camera && camera.simulated ? ' The simulator does this by itself.' : '';
	ask(title, text + aside, 'Start', () => send('calibrate', { part, frames, exposure }));
}

for (const part of PARTS)
	button(`${part}-start`).onclick = () => guide(part);

/** @param {Settings} settings */
function describe({ mode, bin, window, gain, filter }) {
	return [
		`mode ${mode}`,
		bin > 1 ? `${bin} × ${bin} binning` : 'no binning',
		window && `a window of ${window[2]} × ${window[3]}`,
		/* An automatic gain would suit only the scene that it was found for. */
		`a gain of ${Number((gain || 0).toFixed(1))} dB`,
		filter && `the filter ${filter}`,
	].filter(Boolean).join(', ');
}

on('state', ({ camera, job, library, settings }) => {
	say('calibrate-for', `These will be for ${describe(settings)}.`);
	for (const part of PARTS)
		button(`${part}-start`).disabled = !camera || job !== null;
	say('library', library.trim().replace(/\n/g, '\n\n') || 'It is empty.');
});
