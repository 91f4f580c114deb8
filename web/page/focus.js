/* SPDX-License-Identifier: MIT */
/* The focus figure, with its recent history and the best of that. */

import { on } from './link.js';
import { counted } from './units.js';
import { find, say } from './widgets.js';

const LONGEST_HISTORY = 150;
/* A short history is spread over the width, since long exposures give few figures. */
const SHORTEST_PLOT = 20;
/* The plot spans at least this share of the figure, or noise would look like a change. */
const LEAST_SPAN = 0.25;

/** @type {number[]} */
let figures = [];
/* Figures compare only while this stays the same. */
let measure = '';

/** @param {number} best */
function plot(best) {
	const [least, most] = [Math.min(...figures), Math.max(...figures)];
	const span = Math.max(most - least, LEAST_SPAN * most) || 1;
	const y = (/** @type {number} */ value) => 0.5 - 0.85 * (value - (least + most) / 2) / span;
	const stride = 1 / Math.max(figures.length - 1, SHORTEST_PLOT);
	const points = figures.map((value, index) =>
		`${1 - (figures.length - 1 - index) * stride} ${y(value)}`);
	find('focus-line', SVGPathElement).setAttribute('d', `M${points.join('L')}h0`);
	find('focus-best', SVGPathElement).setAttribute('d', `M0 ${y(best)}H1`);
}

on('frame', ({ focus, mode, area, bin }) => {
	if (!focus) {
		say('focus-value', '–');
		say('focus-note', 'Nothing to measure');
		return;
	}
	const { value, stars } = focus;
	const now = `${stars > 0} ${mode} ${area} ${bin}`;
	figures = now === measure ? [...figures, value].slice(-LONGEST_HISTORY) : [value];
	measure = now;

	const best = stars ? Math.min(...figures) : Math.max(...figures);
	const format = (/** @type {number} */ figure) => figure.toFixed(figure < 10 ? 2 : 1);
	say('focus-name', stars ? 'Star radius' : 'Sharpness');
	say('focus-value', format(value) + (stars ? ' px' : ''));
	say('focus-note', stars ? `Lowest ${format(best)} · ${counted(stars, 'star')}` :
		`Highest ${format(best)}`);
	plot(best);
});
