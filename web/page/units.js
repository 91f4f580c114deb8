/* SPDX-License-Identifier: MIT */
/* Numbers as people write them. */

/**
 * @template Value
 * @typedef {object} Unit
 * @property {(value: Value) => string} format
 * @property {(text: string) => Value | null} parse
 * @property {string} hint What to say when parse() gives null.
 */

/** @param {number} value */
export function threeDigits(value) {
	return String(Number(value.toPrecision(3)));
}

/** @param {number} number @param {string} noun */
export function counted(number, noun) {
	return `${number} ${noun}${number === 1 ? '' : 's'}`;
}

/** @param {string} text It may have a decimal comma, as a phone's keypad does in many lands. */
function parseNumber(text) {
	const plain = text.trim().replace(',', '.').replace('−', '-');
	return /^[-+]?(\d+\.?\d*|\.\d+)$/.test(plain) ? Number(plain) : NaN;
}

const SECONDS = new Map([
	['us', 1e-6], ['µs', 1e-6], ['μs', 1e-6], ['ms', 1e-3], ['s', 1], ['', 1], ['min', 60],
]);

/** @type {Unit<number>} */
export const time = {
	format(seconds) {
		if (seconds < 0.9995e-3)
			return `${threeDigits(seconds * 1e6)} µs`;
		if (seconds < 0.9995)
			return `${threeDigits(seconds * 1e3)} ms`;
		return `${seconds < 100 ? threeDigits(seconds) : Math.round(seconds)} s`;
	},
	parse(text) {
		const [, above = '', below = '1', unit = ''] =
			/^([\d.,]+)(?:\/([\d.,]+))? *(\D*)$/.exec(text.trim().toLowerCase()) || [];
		const seconds = parseNumber(above) / parseNumber(below) * Number(SECONDS.get(unit));
		return seconds <= 3600 ? seconds : null;
	},
	hint: 'Give a time such as 20 ms, 1/50 or 2 s, of up to 60 min.',
};

/**
 * @param {string} symbol
 * @param {number} least
 * @param {number} most
 * @param {number} decimals Where it is 0, a fraction is refused.
 * @returns {Unit<number>}
 */
export function quantity(symbol, least, most, decimals) {
	/** @param {number} value */
	const format = value => `${Number(value.toFixed(decimals))} ${symbol}`.trim();
	return {
		format,
		parse(text) {
			const bare = text.toLowerCase().replace(symbol.toLowerCase(), '');
			const value = parseNumber(bare);
			const fits = value >= least && value <= most;
			return fits && (decimals > 0 || Number.isInteger(value)) ? value : null;
		},
		hint: `Give a ${decimals ? '' : 'whole '}number from ${least} to ${format(most)}.`,
	};
}

/** @type {Unit<string>} */
export const words = {
	format: text => text,
	parse: text => new TextEncoder().encode(text).length <= 64 ? text : null,
	hint: 'That is too long: a name may take up to 64 bytes.',
};

/** @param {number} first @param {number} last @param {number} step */
export function evenStops(first, last, step) {
	const length = Math.floor((last - first) / step) + 1;
	return Array.from({ length }, (_, index) => first + index * step);
}

/**
 * Round numbers, a third of a stop apart.
 * @param {number} first @param {number} last
 */
export function ratioStops(first, last) {
	const decade = [1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8];
	return evenStops(-6, 3, 1)
		.flatMap(power => decade.map(digits => Number(`${digits}e${power}`)))
		.filter(stop => stop >= first && stop <= last);
}

/** @param {number} value @param {number} least @param {number} most */
export function clamp(value, least, most) {
	return Math.min(Math.max(value, least), most);
}
