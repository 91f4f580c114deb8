/* SPDX-License-Identifier: MIT */
/* Draws the latest frame, zoomed and panned. */

import { latest, on } from './link.js';
import { clamp } from './units.js';
import { button, find, say } from './widgets.js';

/**
 * A point is in CSS pixels from the canvas's corner. A share runs from 0 to 1 across the picture.
 * @typedef {{x: number, y: number}} Point
 */

const MOST_ZOOM = 64;
/* From here on, each pixel is a sharp square. */
const SQUARES_ZOOM = 2;
const NIGHT_WHITE = '#c00000';

export const canvas = find('picture', HTMLCanvasElement);
const context = /** @type {CanvasRenderingContext2D} */(canvas.getContext('2d'));

/** @type {number | null} CSS pixels for each of the picture's; null fits it to the canvas. */
let zoom = null;
/* The share that is in the middle of the canvas. */
const centre = { x: 0.5, y: 0.5 };
let shownArea = '';

function pictureSize() {
	return latest.frame ? latest.frame.image : { width: 1, height: 1 };
}

function fittingZoom() {
	const { width, height } = pictureSize();
	return Math.min(canvas.clientWidth / width, canvas.clientHeight / height);
}

function scale() {
	return Math.max(zoom || 0, fittingZoom());
}

/** Where the whole picture lies. It leaves no gap at an edge that it could cover. */
function placement() {
	/** @param {number} share @param {number} size @param {number} room */
	const start = (share, size, room) =>
		size <= room ? (room - size) / 2 : clamp(room / 2 - share * size, room - size, 0);
	const width = pictureSize().width * scale();
	const height = pictureSize().height * scale();
	const x = start(centre.x, width, canvas.clientWidth);
	const y = start(centre.y, height, canvas.clientHeight);
	return { x, y, width, height };
}

export function middle() {
	return { x: canvas.clientWidth / 2, y: canvas.clientHeight / 2 };
}

/** @param {Point} point */
export function toShare(point) {
	const { x, y, width, height } = placement();
	return { x: (point.x - x) / width, y: (point.y - y) / height };
}

/** @param {Point} share */
export function toPoint(share) {
	const { x, y, width, height } = placement();
	return { x: x + share.x * width, y: y + share.y * height };
}

/**
 * Grey first, so that what is blue or green stays visible in red.
 * @param {number[]} box
 */
function redden([x, y, width, height]) {
	context.globalCompositeOperation = 'saturation';
	context.fillStyle = '#000';
	context.fillRect(x, y, width, height);
	context.globalCompositeOperation = 'multiply';
	context.fillStyle = NIGHT_WHITE;
	context.fillRect(x, y, width, height);
	context.globalCompositeOperation = 'source-over';
}

export function draw() {
	if (!latest.frame)
		return;
	/** @param {number} length */
	const dots = length => Math.round(length * devicePixelRatio);
	const [across, down] = [canvas.clientWidth, canvas.clientHeight].map(dots);
	if (canvas.width !== across || canvas.height !== down)
		Object.assign(canvas, { width: across, height: down });

	const place = placement();
	const [x, y, width, height] = [place.x, place.y, place.width, place.height].map(dots);
	context.clearRect(0, 0, across, down);
	context.imageSmoothingEnabled = scale() < SQUARES_ZOOM;
	context.imageSmoothingQuality = 'medium';
	context.drawImage(latest.frame.image, x, y, width, height);
	if (document.documentElement.dataset.theme === 'night')
		redden([x, y, width, height]);

	say('zoom', zoom ? `${Math.round(100 * scale())} %` : 'Fit');
	canvas.classList.toggle('zoomed', zoom !== null);
}

/**
 * Zooms by a factor, and brings what was at one point to another.
 * @param {number} factor @param {Point} from @param {Point} to
 */
export function move(factor, from = middle(), to = from) {
	const share = toShare(from);
	const wanted = Math.min(scale() * factor, MOST_ZOOM);
	zoom = wanted > fittingZoom() ? wanted : null;
	const { width, height } = placement();
	centre.x = share.x + (middle().x - to.x) / width;
	centre.y = share.y + (middle().y - to.y) / height;
	draw();
}

/**
 * To the next power of two, where all pixels are equally wide.
 * @param {1 | -1} direction
 */
export function step(direction) {
	const power = direction * Math.floor(direction * Math.log2(scale()) + 1.01);
	move(2 ** power / scale());
}

export function fit() {
	zoom = null;
	draw();
}

/**
 * Between the whole picture and a close look at a point.
 * @param {Point} point
 */
export function toggleZoom(point = middle()) {
	if (zoom)
		fit();
	else
		move(2 ** Math.max(0, Math.ceil(Math.log2(2 * scale()))) / scale(), point);
}

on('frame', frame => {
	const area = `${frame.mode} ${frame.area}`;
	if (area !== shownArea)
		zoom = null;
	shownArea = area;
	draw();
});
new ResizeObserver(draw).observe(canvas);
button('zoom-in').onclick = () => step(1);
button('zoom-out').onclick = () => step(-1);
button('zoom').onclick = () => toggleZoom();
