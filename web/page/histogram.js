/* SPDX-License-Identifier: MIT */
/* The histogram of the sensor's values, from black to the level at which they clip. */

import { on } from './link.js';
import { element, find, say } from './widgets.js';

/* Heights are logarithmic down to about this share, so that a few stars show beside the sky. */
const FAINTEST = 1e-4;
/* Less than this is hot pixels or a glint, and no reason to warn. */
const NOTABLE_CLIPPING = 1e-3;

/** @param {number} share */
function percentage(share) {
	if (share === 0)
		return 'None';
	if (share < NOTABLE_CLIPPING)
		return `< ${100 * NOTABLE_CLIPPING} %`;
	return `${(100 * share).toFixed(share < 0.1 ? 1 : 0)} %`;
}

on('frame', ({ histogram, clipped }) => {
	const heights = histogram.map(share => Math.log1p(share / FAINTEST));
	const tallest = Math.max(...heights, 1);
	const steps = heights.map((height, bin) =>
		`V${(1 - height / tallest).toFixed(3)}H${(bin + 1) / heights.length}`);
	find('histogram-bars', SVGPathElement).setAttribute('d', `M0 1${steps.join('')}V1Z`);
	say('clipped', `${percentage(clipped)} clipped`);
	element('histogram').classList.toggle('clipping', clipped >= NOTABLE_CLIPPING);
});
