/* SPDX-License-Identifier: MIT */
/* The pictures that the server holds, to download and to delete. */

import { on, send } from './link.js';
import { counted, time } from './units.js';
import { ask, button, element, make, reveal, say, toast } from './widgets.js';

const FORMATS = ['fits', 'dng', 'png'];
/* A browser may still be reading a blob after the click that saves it. */
const BLOB_LIFE_MS = 30000;
/* Chromium drops downloads without a word when a page starts more than ten in a second. */
const DOWNLOAD_GAP_MS = 150;

/** @type {Picture[]} */
let listed = [];
/** @type {Map<string, HTMLElement>} Rows stay, so that a series does not take the focus away. */
let rows = new Map();
let downloads = Promise.resolve();

/**
 * A plain link would hide why a download failed.
 * @param {Picture} picture @param {string} format
 */
async function save(picture, format) {
	const reply = await fetch(`pictures/${picture.id}.${format}`);
	if (!reply.ok)
		throw new Error(await reply.text());
	const href = URL.createObjectURL(await reply.blob());
	make('a', { href, download: `${picture.name}.${format}` }).click();
	setTimeout(() => URL.revokeObjectURL(href), BLOB_LIFE_MS);
	await new Promise(resolve => setTimeout(resolve, DOWNLOAD_GAP_MS));
}

/**
 * One at a time, as the server converts few at once.
 * @param {Picture} picture @param {string} format
 */
function download(picture, format) {
	downloads = downloads.then(() => save(picture, format)).catch(error =>
		toast(`Could not save ${picture.name}.${format}: ${error.message}`, true));
}

/** @param {string} what @param {object} [which] */
function askToDelete(what, which) {
	ask(`Delete ${what}?`, 'What you have not downloaded will be lost.', 'Delete',
		() => send('delete', which));
}

/** @param {string} text @param {string} label @param {() => void} onclick */
function action(text, label, onclick) {
	const made = make('button', { onclick }, text);
	made.setAttribute('aria-label', label);
	return made;
}

/** @param {Picture} picture */
function rowOf(picture) {
	const { id, name, date, exposure, width, height, type } = picture;
	const clock = new Date(date.replace(/Z?$/, 'Z')).toLocaleTimeString();
	const title = [clock, type, time.format(exposure)].join(' · ');
	const saves = FORMATS.map(format => action(format.toUpperCase(),
		`Download ${name} as ${format.toUpperCase()}`, () => download(picture, format)));
	const remove = action('Delete', `Delete ${name}`, () => askToDelete(name, { id }));
	remove.className = 'quiet';
	return make('li', {}, make('b', {}, title),
		make('small', {}, `${name} · ${width} × ${height}`),
		make('div', { className: 'buttons' }, ...saves, remove));
}

on('state', ({ pictures, room }) => {
	listed = pictures;
	const before = rows;
	rows = new Map();
	for (const picture of pictures) {
		const key = `${picture.id} ${picture.date}`;
		const row = before.get(key) || rowOf(picture);
		if (!before.delete(key))
			element('pictures').prepend(row);
		rows.set(key, row);
	}
	before.forEach(row => row.remove());

	const [used, limit] = [room.used, room.limit].map(bytes => Math.ceil(bytes / 1e6));
	say('room', pictures.length ? `${used} of ${limit} MB. Download what you want to keep.` :
		'The pictures that you take appear here.');
	say('picture-count', pictures.length ? String(pictures.length) : '');
	reveal('all-pictures', pictures.length > 1);
});

for (const format of FORMATS)
	button(`all-${format}`).onclick = () => listed.forEach(each => download(each, format));
button('delete-all').onclick = () => askToDelete(`all ${counted(listed.length, 'picture')}`);
