/* SPDX-License-Identifier: MIT */
/* What the panels are made of. A control shows the server's value, except while it is in use. */

const TOAST_MS = 6000;
/* How long a slider that was moved ignores the echoes of where it has been. */
const SETTLE_MS = 700;

/**
 * @template {Element} Kind
 * @param {string} id
 * @param {new () => Kind} kind
 * @returns {Kind}
 */
export function find(id, kind) {
	const found = document.getElementById(id);
	if (!(found instanceof kind))
		throw new Error(`The page has no ${kind.name} "${id}"`);
	return found;
}

export const element = (/** @type {string} */ id) => find(id, HTMLElement);
export const button = (/** @type {string} */ id) => find(id, HTMLButtonElement);
export const input = (/** @type {string} */ id) => find(id, HTMLInputElement);

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {...(Node | string)} children
 */
export function make(tag, properties, ...children) {
	const made = Object.assign(document.createElement(tag), properties);
	made.append(...children);
	return made;
}

/**
 * Leaves equal text alone, or a screen reader would repeat it.
 * @param {string} id @param {string} text
 */
export function say(id, text) {
	if (element(id).textContent !== text)
		element(id).textContent = text;
}

/** @param {string} id @param {unknown} visible */
export function reveal(id, visible) {
	element(id).hidden = !visible;
}

/** @param {string} id @param {boolean} pressed */
export function press(id, pressed) {
	button(id).setAttribute('aria-pressed', String(pressed));
}

/** @param {string} id */
export function isPressed(id) {
	return button(id).getAttribute('aria-pressed') === 'true';
}

let toastTimer = 0;

/**
 * An error stays for longer.
 * @param {string} text @param {boolean} error
 */
export function toast(text, error) {
	say('toast', text);
	element('toast').classList.toggle('error', error);
	clearTimeout(toastTimer);
	toastTimer = setTimeout(() => say('toast', ''), error ? 3 * TOAST_MS : TOAST_MS);
}

/**
 * @param {string} title @param {string} text @param {string} yes
 * @param {() => void} action Runs if the user agrees.
 */
export function ask(title, text, yes, action) {
	say('question-title', title);
	say('question-text', text);
	say('question-yes', yes);
	button('question-yes').onclick = action;
	find('question', HTMLDialogElement).showModal();
}

/**
 * The value in a text field, or null after telling the user what it should be.
 * @template Value
 * @param {string} id @param {import('./units.js').Unit<Value>} unit
 */
export function read(id, unit) {
	const value = unit.parse(input(id).value);
	if (value === null)
		toast(`${input(id).getAttribute('aria-label')}: ${unit.hint}`, true);
	return value;
}

/**
 * @template Value
 * @param {string} id
 * @param {import('./units.js').Unit<Value>} unit
 * @param {(value: Value) => void} choose
 * @returns {(value: Value) => void} Shows a value.
 */
export function field(id, unit, choose) {
	const box = input(id);
	let editing = false;
	box.onfocus = () => {
		editing = true;
		box.select();
	};
	box.oninput = () => editing = true;
	box.onblur = () => editing = false;
	box.onchange = () => {
		editing = false;
		const value = read(id, unit);
		if (value !== null)
			choose(value);
	};
	return value => {
		if (!editing && box.value !== unit.format(value))
			box.value = unit.format(value);
	};
}

/**
 * A text field, and a slider that moves between some stops.
 * @param {string} id
 * @param {import('./units.js').Unit<number>} unit
 * @param {number[]} stops
 * @param {(value: number) => void} choose
 * @returns {(value: number) => void} Shows a value.
 */
export function slider(id, unit, stops, choose) {
	const range = input(`${id}-slider`);
	const showText = field(id, unit, choose);
	let movedAt = -Infinity;

	/** @param {number} value */
	function show(value) {
		const distances = stops.map(stop => Math.abs(stop - value));
		const nearest = distances.indexOf(Math.min(...distances));
		range.valueAsNumber = nearest;
		range.style.setProperty('--filled', `${100 * nearest / (stops.length - 1)}%`);
		range.setAttribute('aria-valuetext', unit.format(value));
		showText(value);
	}

	range.max = String(stops.length - 1);
	range.oninput = () => {
		const value = stops[range.valueAsNumber];
		movedAt = performance.now();
		show(value);
		choose(value);
	};
	return value => {
		if (performance.now() - movedAt > SETTLE_MS)
			show(value);
	};
}

/**
 * Radio buttons. The list that a <select> opens is the browser's, and can be white at night.
 * @param {string} id
 * @param {(value: string) => void} choose
 * @returns {(options: string[][], value: string) => void} Shows pairs of a value and its label.
 */
export function choices(id, choose) {
	const group = element(id);
	let shown = '';
	return (options, chosen) => {
		if (shown !== JSON.stringify(options)) {
			shown = JSON.stringify(options);
			group.replaceChildren(...options.map(([value, label]) => {
				const radio = make('input', { type: 'radio', name: id, value });
				radio.onchange = () => choose(value);
				return make('label', {}, radio, make('span', {}, label));
			}));
		}
		for (const radio of group.querySelectorAll('input'))
			radio.checked = radio.value === chosen;
	};
}
