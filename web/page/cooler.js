/* SPDX-License-Identifier: MIT */
/* The cooler, and the sensor's temperature. */

import { on, send } from './link.js';
import { quantity } from './units.js';
import { button, element, field, read, reveal, say } from './widgets.js';

const CELSIUS = quantity('°C', -60, 40, 1);
/** @type {Record<string, string | undefined>} */
const STATES = {
	off: 'Off',
	settling: 'Settling',
	steady: 'Steady',
	warming: 'Warming up',
	failed: 'Failed',
};

let cooling = false;

function cool() {
	const setPoint = read('set-point', CELSIUS);
	if (setPoint !== null)
		send('cool', { set_point: setPoint });
}

const showSetPoint = field('set-point', CELSIUS, () => cooling && cool());

on('state', ({ cooler }) => {
	reveal('cooler', cooler);
	reveal('temperature', cooler);
	if (!cooler)
		return;
	const { state, temperature, set_point: setPoint, power, fault } = cooler;
	const degrees = temperature === null ? '– °C' : `${temperature.toFixed(1)} °C`;
	cooling = state === 'settling' || state === 'steady';
	say('temperature', state === 'failed' ? 'Cooler failed' : degrees);
	element('temperature').classList.toggle('error', state === 'failed');
	say('cooler-temperature', degrees);
	say('cooler-state', `${STATES[state] || state} · ${Math.round(100 * power)} % power`);
	say('cooler-fault', fault);
	if (cooling && setPoint !== null)
		showSetPoint(setPoint);
	button('cool').disabled = cooling;
	button('warm').disabled = !cooling;
});

button('cool').onclick = cool;
button('warm').onclick = () => send('cool', { set_point: null });
