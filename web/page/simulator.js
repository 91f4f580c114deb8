/* SPDX-License-Identifier: MIT */
/* What a simulated camera looks at. */

import { on, set } from './link.js';
import { quantity, ratioStops } from './units.js';
import { choices, reveal, slider } from './widgets.js';

const SCENES = [['own', 'Its own'], ['stars', 'Stars']];

const showScene = choices('scene', scene => set({ scene }));
const showBlur = slider('blur', quantity('px', 0.5, 20, 2), ratioStops(0.5, 20),
	blur => set({ blur }));
const showBrightness = slider('brightness', quantity('×', 1e-4, 100, 5), ratioStops(1e-4, 100),
	brightness => set({ brightness }));

on('state', ({ camera, settings }) => {
	reveal('simulator', camera && camera.simulated);
	reveal('stars', settings.scene === 'stars');
	showScene(SCENES, settings.scene);
	showBlur(settings.blur);
	showBrightness(settings.brightness);
});
