/* SPDX-License-Identifier: MIT */
/* The sensor's value under the pointer. The JPEG does not hold it, so the server is asked. */

import { on, send } from './link.js';
import { toShare } from './view.js';
import { element, reveal, say } from './widgets.js';

/** @type {import('./view.js').Point | null} */
let point = null;
/* One question is under way at a time, however fast the pointer moves. */
let waiting = false;
let outdated = false;
/* A frame from before this connection is unknown to the server. */
let answerable = false;

function shareOnPicture() {
	const share = answerable && point && toShare(point);
	return share && share.x >= 0 && share.x < 1 && share.y >= 0 && share.y < 1 ? share : null;
}

function refresh() {
	const share = shareOnPicture();
	outdated = waiting;
	if (!share) {
		say('probe', '');
		reveal('marker', false);
	} else if (!waiting) {
		waiting = true;
		send('probe', share);
	}
}

/**
 * @param {import('./view.js').Point | null} place
 * @param {boolean} marked For a finger or the keys, which leave no pointer to show the place.
 */
export function probeAt(place, marked) {
	point = place;
	reveal('marker', place && marked);
	if (place)
		element('marker').style.transform = `translate(${place.x}px, ${place.y}px)`;
	refresh();
}

on('probe', ({ x, y, value, filter }) => {
	waiting = false;
	if (shareOnPicture())
		say('probe', `${x}, ${y} · ${filter === 'W' ? '' : `${filter} `}${value} DN`);
	if (outdated)
		refresh();
});
on('frame', () => {
	answerable = true;
	refresh();
});
on('error', () => waiting = false);
on('link', () => {
	answerable = waiting = false;
	refresh();
});
