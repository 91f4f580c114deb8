/* SPDX-License-Identifier: MIT */
/* Exposure, gain, white balance, mode and binning. */

import { latest, on, set } from './link.js';
import { clamp, evenStops, quantity, ratioStops, threeDigits, time } from './units.js';
import { button, choices, isPressed, press, reveal, say, slider } from './widgets.js';

const [LEAST_KELVIN, MOST_KELVIN] = [2000, 12000];
const METERINGS = [['average', 'Average'], ['highlights', 'Highlights']];

const showExposure = slider('exposure', time, ratioStops(1e-4, 600), exposure => set({ exposure }));
const showKelvin = slider('kelvin', quantity('K', LEAST_KELVIN, MOST_KELVIN, 0),
	evenStops(LEAST_KELVIN, MOST_KELVIN, 100), kelvin => set({ white_balance: kelvin }));
const showMetering = choices('metering', metering => set({ metering }));
const showMode = choices('mode', mode => set({ mode }));
const showBin = choices('bin', bin => set({ bin: Number(bin) }));

/* The gain's range is the camera's. */
let mostGain = 0;
let showGain = gainSlider();

function gainSlider() {
	return slider('gain', quantity('dB', 0, mostGain, 1), evenStops(0, mostGain, 0.5),
		gain => set({ gain }));
}

/* What the camera chose by itself. Switching Auto off keeps it, so the picture does not jump. */
const automatic = { exposure: 0.01, gain: 0, kelvin: 5500 };

/** @param {Settings} settings */
function showValues({ exposure, gain, white_balance: white }) {
	showExposure(exposure === null ? automatic.exposure : exposure);
	showGain(gain === null ? automatic.gain : gain);
	showKelvin(typeof white === 'number' ? white : automatic.kelvin);
	press('exposure-auto', exposure === null);
	press('gain-auto', gain === null);
	press('kelvin-auto', white === 'auto');
	reveal('kelvin-held', white === 'held');
	reveal('metering-row', exposure === null || gain === null);
}

/** @param {Camera} camera @param {Settings} settings */
function showReadout({ modes, bins }, settings) {
	reveal('mode-row', modes.length > 1);
	showMode(modes.map(({ name }) => [name, name]), settings.mode);
	showBin(bins.map(n => [`${n}`, n === 1 ? 'Off' : `${n}×`]), `${settings.bin}`);
	const mode = modes.find(({ name }) => name === settings.mode);
	if (settings.window) {
		const [x, y, width, height] = settings.window;
		say('readout-note', `A window of ${width} × ${height} pixels at ${x}, ${y}`);
	} else if (mode) {
		const how = settings.bin > 1 ? `, added ${settings.bin} × ${settings.bin}` :
			` at ${threeDigits(mode.frame_rate)} frames/s`;
		say('readout-note', `${mode.width} × ${mode.height} pixels${how}`);
	}
}

on('state', ({ camera, settings }) => {
	if (!camera)
		return;
	if (mostGain !== camera.max_gain) {
		mostGain = camera.max_gain;
		showGain = gainSlider();
	}
	reveal('kelvin-row', camera.colour && settings.bin === 1);
	showValues(settings);
	showMetering(METERINGS, settings.metering);
	showReadout(camera, settings);
});

on('frame', ({ own, exposure, gain, kelvin }) => {
	if (!own || !latest.state)
		return;
	automatic.exposure = exposure;
	automatic.gain = clamp(gain, 0, mostGain);
	automatic.kelvin = clamp(10 * Math.round(kelvin / 10), LEAST_KELVIN, MOST_KELVIN);
	showValues(latest.state.settings);
});

button('exposure-auto').onclick = () =>
	set({ exposure: isPressed('exposure-auto') ? automatic.exposure : null });
button('gain-auto').onclick = () => set({ gain: isPressed('gain-auto') ? automatic.gain : null });
button('kelvin-auto').onclick = () =>
	set({ white_balance: isPressed('kelvin-auto') ? automatic.kelvin : 'auto' });
