/* SPDX-License-Identifier: MIT */
/* What the mouse, the fingers and the keys do on the picture. */

import { probeAt } from './probe.js';
import { disarm, drawsWindow, endBand, pick, showBand, useView } from './tools.js';
import { canvas, fit, middle, move, step, toggleZoom } from './view.js';

/** @typedef {import('./view.js').Point} Point */

/* In CSS pixels: how far a tap may slip, and how far an arrow key pans. */
const SLIP = 6;
const STRIDE = 64;

/** @type {Map<number, Point>} */
const pointers = new Map();
/** @type {Point | null} Where a single pointer went down; null once a second has joined it. */
let origin = null;
let dragged = false;

/** @param {MouseEvent} event */
function pointOf(event) {
	const { left, top } = canvas.getBoundingClientRect();
	return { x: event.clientX - left, y: event.clientY - top };
}

const distance = (/** @type {Point} */ a, /** @type {Point} */ b) =>
	Math.hypot(a.x - b.x, a.y - b.y);
const between = (/** @type {Point} */ a, /** @type {Point} */ b) =>
	({ x: (a.x + b.x) / 2, y: (a.y + b.y) / 2 });

/** @param {Point} from @param {Point} to @param {Point} other The finger that has not moved. */
function pinch(from, to, other) {
	const factor = Math.max(distance(to, other), 1) / Math.max(distance(from, other), 1);
	move(factor, between(from, other), between(to, other));
}

canvas.onpointerdown = event => {
	if (event.button !== 0)
		return;
	canvas.setPointerCapture(event.pointerId);
	pointers.set(event.pointerId, pointOf(event));
	origin = pointers.size === 1 ? pointOf(event) : null;
	dragged = false;
	endBand(false);
};

canvas.onpointermove = event => {
	const from = pointers.get(event.pointerId);
	const to = pointOf(event);
	probeAt(event.pointerType === 'touch' ? null : to, false);
	if (!from)
		return;
	const other = [...pointers.values()].find(point => point !== from);
	pointers.set(event.pointerId, to);
	dragged = dragged || !origin || distance(origin, to) > SLIP;
	if (other)
		pinch(from, to, other);
	else if (origin && drawsWindow())
		dragged && showBand(origin, to);
	else
		move(1, from, to);
};

canvas.onpointerup = event => {
	if (!pointers.delete(event.pointerId) || !origin)
		return;
	if (dragged) {
		endBand(true);
	} else {
		probeAt(origin, event.pointerType === 'touch');
		pick(origin);
	}
};

canvas.onpointercancel = event => {
	pointers.delete(event.pointerId);
	endBand(false);
};

canvas.onpointerleave = event => {
	if (event.pointerType !== 'touch')
		probeAt(null, false);
};

canvas.ondblclick = event => toggleZoom(pointOf(event));

canvas.addEventListener('wheel', event => {
	event.preventDefault();
	const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 40);
	/* A pinch on a touchpad comes as small turns of the wheel, with Ctrl. */
	move(2 ** (-pixels / (event.ctrlKey ? 100 : 240)), pointOf(event));
}, { passive: false });

/** @param {number} right @param {number} down */
function pan(right, down) {
	const { x, y } = middle();
	move(1, { x: x + right * STRIDE, y: y + down * STRIDE }, middle());
}

/** @type {Record<string, (() => void) | undefined>} */
const KEYS = {
	'+': () => step(1),
	'=': () => step(1),
	'-': () => step(-1),
	'0': fit,
	ArrowLeft: () => pan(-1, 0),
	ArrowRight: () => pan(1, 0),
	ArrowUp: () => pan(0, -1),
	ArrowDown: () => pan(0, 1),
	Enter: useView,
	Escape: disarm,
};

canvas.onkeydown = event => {
	const action = KEYS[event.key];
	if (!action || event.ctrlKey || event.metaKey || event.altKey)
		return;
	event.preventDefault();
	action();
	probeAt(event.key === 'Escape' ? null : middle(), true);
};
