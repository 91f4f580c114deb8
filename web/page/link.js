/* SPDX-License-Identifier: MIT */
/* The WebSocket to the server, which comes back by itself. Panels listen to it and send by it. */

const RETRY_MS = 1000;
/* The server speaks each second. A lost network closes no socket, so silence has to tell. */
const SILENCE_MS = 10000;

/** @type {{state: State | null, frame: Frame | null}} */
export const latest = { state: null, frame: null };

const events = new EventTarget();
/** @type {WebSocket | null} */
let socket = null;
let watchdog = 0;

/**
 * @template {keyof Messages} Type
 * @param {Type} type
 * @param {(message: Messages[Type]) => void} listener
 */
export function on(type, listener) {
	events.addEventListener(type, event => listener(/** @type {CustomEvent} */(event).detail));
}

/** @param {keyof Messages} type @param {unknown} detail */
function emit(type, detail) {
	events.dispatchEvent(new CustomEvent(type, { detail }));
}

export function connected() {
	return socket !== null && socket.readyState === WebSocket.OPEN;
}

/** @param {string} command @param {object} [members] */
export function send(command, members) {
	if (socket && connected())
		socket.send(JSON.stringify({ command, ...members }));
	else
		emit('error', { message: 'There is no connection to the camera.' });
}

/** @param {Partial<Settings>} changes */
export function set(changes) {
	send('set', changes);
}

/** @param {ArrayBuffer} bytes The length of some JSON, that JSON, and a JPEG. */
async function receiveFrame(bytes) {
	const from = socket;
	try {
		const end = 4 + new DataView(bytes).getUint32(0, true);
		const facts = JSON.parse(new TextDecoder().decode(bytes.slice(4, end)));
		const jpeg = new Blob([new Uint8Array(bytes, end)], { type: 'image/jpeg' });
		const image = await createImageBitmap(jpeg);
		if (latest.frame)
			latest.frame.image.close();
		latest.frame = { ...facts, image };
		emit('frame', latest.frame);
	} finally {
		/* Asking only now makes a slow browser skip frames, and not fall behind. */
		if (socket === from && connected())
			send('next');
	}
}

/** @param {MessageEvent} event */
function receive({ data }) {
	expectMore();
	if (typeof data !== 'string') {
		receiveFrame(data);
		return;
	}
	const message = JSON.parse(data);
	if (message.type === 'state')
		latest.state = message;
	emit(message.type, message);
}

function expectMore() {
	clearTimeout(watchdog);
	watchdog = setTimeout(lose, SILENCE_MS);
}

function lose() {
	clearTimeout(watchdog);
	if (socket) {
		socket.onopen = socket.onmessage = socket.onclose = null;
		socket.close();
	}
	socket = null;
	emit('link', false);
	setTimeout(retry, RETRY_MS);
}

/* A WebSocket does not tell why it failed, so ask whether the login still holds. */
async function retry() {
	const limit = new AbortController();
	setTimeout(() => limit.abort(), SILENCE_MS);
	const reply = await fetch('session', { signal: limit.signal }).catch(() => null);
	if (!reply)
		setTimeout(retry, RETRY_MS);
	else if (reply.status === 401)
		location.replace(location.pathname);
	else
		connect();
}

export function connect() {
	socket = new WebSocket(new URL('ws', location.href).href.replace(/^http/, 'ws'));
	socket.binaryType = 'arraybuffer';
	socket.onopen = () => emit('link', true);
	socket.onmessage = receive;
	socket.onclose = lose;
	expectMore();
}
