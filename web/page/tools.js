/* SPDX-License-Identifier: MIT */
/* The buttons under the picture: stretch, click-for-white, drawing a window, and pause. */

import { connected, latest, on, send, set } from './link.js';
import { clamp } from './units.js';
import { canvas, middle, toPoint, toShare } from './view.js';
import { button, element, isPressed, press, reveal, say } from './widgets.js';

/** @typedef {import('./view.js').Point} Point */

const HINTS = {
	white: 'Pick something that is white or grey',
	window: 'Drag over the part to read',
};
/* The least that a sensor reads each way, in binned pixels. */
const SMALLEST_WINDOW = 8;

/** @type {keyof HINTS | null} */
let armed = null;
/** @type {Area | null} */
let band = null;

/** @param {keyof HINTS | null} tool */
function arm(tool) {
	armed = tool;
	press('white', tool === 'white');
	press('window', tool === 'window');
	say('hint', tool ? HINTS[tool] : '');
	canvas.classList.toggle('armed', tool !== null);
	endBand(false);
	if (tool)
		canvas.focus({ preventScroll: true });
}

export const disarm = () => arm(null);
export const drawsWindow = () => armed === 'window';

/** @param {Point} point */
export function pick(point) {
	const { x, y } = toShare(point);
	if (armed !== 'white' || Math.min(x, y) < 0 || Math.max(x, y) > 1)
		return;
	send('white', { x, y });
	disarm();
}

/**
 * The start and length of a window along one axis. It begins on a whole tile of the mosaic and of
 * the binning, so that a calibration of the whole picture serves it.
 * @param {number} from @param {number} to @param {number} size @param {number} bin
 */
function span(from, to, size, bin) {
	const grid = bin % 2 ? 2 * bin : bin;
	const snap = (/** @type {number} */ length) => grid * Math.round(length / grid);
	const room = size - size % grid;
	const length = Math.min(Math.max(snap(to - from), SMALLEST_WINDOW * bin), room);
	return [clamp(snap(from), 0, room - length), length];
}

/**
 * @param {Point} low @param {Point} high Both are shares.
 * @returns {Area | null}
 */
function windowBetween(low, high) {
	const { state, frame } = latest;
	if (!state || !state.camera || !frame)
		return null;
	/* The frame may be another program's, in a mode of another size. */
	const shown = state.camera.modes.find(mode => mode.name === frame.mode);
	const wanted = state.camera.modes.find(mode => mode.name === state.settings.mode);
	if (!shown || !wanted)
		return null;
	const [left, top, across, down] = frame.area;
	const [from, to] = [low, high].map(share => ({
		x: (left + share.x * across) * wanted.width / shown.width,
		y: (top + share.y * down) * wanted.height / shown.height,
	}));
	const [x, width] = span(from.x, to.x, wanted.width, state.settings.bin);
	const [y, height] = span(from.y, to.y, wanted.height, state.settings.bin);
	return [x, y, width, height];
}

/** @param {Point} corner @param {Point} opposite */
export function showBand(corner, opposite) {
	const [a, b] = [corner, opposite].map(toShare);
	const [low, high] = [Math.min, Math.max].map(end => ({
		x: clamp(end(a.x, b.x), 0, 1),
		y: clamp(end(a.y, b.y), 0, 1),
	}));
	const [from, to] = [low, high].map(toPoint);
	Object.assign(element('band').style, {
		left: `${from.x}px`,
		top: `${from.y}px`,
		width: `${to.x - from.x}px`,
		height: `${to.y - from.y}px`,
	});
	band = low.x < high.x && low.y < high.y ? windowBetween(low, high) : null;
	reveal('band', band);
	say('hint', band ? `${band[2]} × ${band[3]}` : HINTS.window);
}

/** @param {boolean} keep */
export function endBand(keep) {
	const drawn = band;
	band = null;
	reveal('band', false);
	if (drawn && keep) {
		set({ window: drawn });
		disarm();
	}
}

/** For the keyboard: the middle of the view is the white, and all that is in view the window. */
export function useView() {
	if (drawsWindow()) {
		showBand({ x: 0, y: 0 }, { x: canvas.clientWidth, y: canvas.clientHeight });
		endBand(true);
	} else {
		pick(middle());
	}
}

/* With nobody watching, the sensor rests. */
function watch() {
	if (connected())
		send('watch', { on: !document.hidden && !isPressed('pause') });
}

button('white').onclick = () => arm(armed === 'white' ? null : 'white');
button('window').onclick = () => arm(armed === 'window' ? null : 'window');
button('whole').onclick = () => set({ window: null });
button('stretch').onclick = () => set({ stretch: !isPressed('stretch') });
button('pause').onclick = () => {
	press('pause', !isPressed('pause'));
	watch();
};
document.addEventListener('visibilitychange', watch);
on('link', watch);
on('state', ({ camera, settings }) => {
	press('stretch', settings.stretch);
	reveal('whole', settings.window);
	button('white').disabled = !camera || !camera.colour || settings.bin > 1;
	button('window').disabled = !camera;
	if (armed && button(armed).disabled)
		disarm();
});
