// SPDX-License-Identifier: GPL-2.0-only
/*
 * Interline: controls
 *
 * Their values live here, so that they never wait for the daemon and outlast
 * it. Those under automatic control follow the frames, with events.
 */

#include <linux/math64.h>

#include "interline.h"

/* The unit of V4L2_CID_EXPOSURE_ABSOLUTE. */
#define INTERLINE_ABSOLUTE_US	100

static const char * const interline_test_patterns[] = {
	"Disabled",
	"Colour Bars",
	NULL
};

static const char * const interline_binning_menu[] = {
	"", "1x1", "2x2", "3x3", "4x4", "5x5", "6x6", "7x7", "8x8", NULL
};

static_assert(ARRAY_SIZE(interline_binning_menu) == INTERLINE_MAX_BINNING + 2);

static const char * const interline_meterings[] = {
	"Average",
	"Highlights",
	NULL
};

static const char * const interline_trigger_modes[] = {
	"Free-Running",
	"Rising Edge",
	"Falling Edge",
	"Software",
	NULL
};

static const s64 interline_exposure_biases[] = {
	-2000, -1500, -1000, -500, 0, 500, 1000, 1500, 2000
};

#define INTERLINE_CONTROL(_id, _type, _min, _max) \
	.id = (_id), .type = V4L2_CTRL_TYPE_##_type, \
	.min = (_min), .max = (_max)
/* The width of the range must fit in 32 bits too. */
#define INTERLINE_INTEGER(_id) \
	INTERLINE_CONTROL(_id, INTEGER, S32_MIN / 2, S32_MAX / 2)
#define INTERLINE_BOOLEAN(_id) INTERLINE_CONTROL(_id, BOOLEAN, 0, 1)
#define INTERLINE_BUTTON(_id) INTERLINE_CONTROL(_id, BUTTON, 0, 0)

/* Here min and max are the bounds of what a daemon may declare. */
static const struct v4l2_ctrl_config interline_controls[] = {
	[INTERLINE_CTRL_EXPOSURE_AUTO] = {
		INTERLINE_CONTROL(V4L2_CID_EXPOSURE_AUTO, MENU, 0,
				  V4L2_EXPOSURE_APERTURE_PRIORITY),
	},
	[INTERLINE_CTRL_EXPOSURE_US] = {
		INTERLINE_CONTROL(INTERLINE_CID_EXPOSURE_US, INTEGER64, 0,
				  (s64)S32_MAX * INTERLINE_ABSOLUTE_US),
		.name = "Exposure Time, Microseconds",
	},
	[INTERLINE_CTRL_EXPOSURE_ABSOLUTE] = {
		INTERLINE_INTEGER(V4L2_CID_EXPOSURE_ABSOLUTE),
	},
	[INTERLINE_CTRL_GAIN] = { INTERLINE_INTEGER(V4L2_CID_GAIN) },
	[INTERLINE_CTRL_READOUT_MODE] = {
		INTERLINE_CONTROL(INTERLINE_CID_READOUT_MODE, MENU, 0,
				  INTERLINE_MAX_MODES),
		.name = "Readout Mode",
		.flags = V4L2_CTRL_FLAG_MODIFY_LAYOUT,
	},
	[INTERLINE_CTRL_AUTO_WHITE_BALANCE] = {
		INTERLINE_BOOLEAN(V4L2_CID_AUTO_WHITE_BALANCE),
	},
	[INTERLINE_CTRL_TEMPERATURE] = {
		INTERLINE_INTEGER(V4L2_CID_WHITE_BALANCE_TEMPERATURE),
	},
	[INTERLINE_CTRL_RED_BALANCE] = {
		INTERLINE_INTEGER(V4L2_CID_RED_BALANCE),
	},
	[INTERLINE_CTRL_BLUE_BALANCE] = {
		INTERLINE_INTEGER(V4L2_CID_BLUE_BALANCE),
	},
	[INTERLINE_CTRL_EXPOSURE_BIAS] = {
		INTERLINE_CONTROL(V4L2_CID_AUTO_EXPOSURE_BIAS, INTEGER_MENU, 0,
				  ARRAY_SIZE(interline_exposure_biases) - 1),
		.qmenu_int = interline_exposure_biases,
	},
	[INTERLINE_CTRL_POWER_LINE_FREQUENCY] = {
		INTERLINE_CONTROL(V4L2_CID_POWER_LINE_FREQUENCY, MENU, 0,
				  V4L2_CID_POWER_LINE_FREQUENCY_AUTO),
	},
	[INTERLINE_CTRL_BRIGHTNESS] = {
		INTERLINE_INTEGER(V4L2_CID_BRIGHTNESS),
	},
	[INTERLINE_CTRL_CONTRAST] = { INTERLINE_INTEGER(V4L2_CID_CONTRAST) },
	[INTERLINE_CTRL_SATURATION] = {
		INTERLINE_INTEGER(V4L2_CID_SATURATION),
	},
	[INTERLINE_CTRL_SHARPNESS] = { INTERLINE_INTEGER(V4L2_CID_SHARPNESS) },
	[INTERLINE_CTRL_NOISE_REDUCTION] = {
		INTERLINE_INTEGER(INTERLINE_CID_NOISE_REDUCTION),
		.name = "Noise Reduction",
		.flags = V4L2_CTRL_FLAG_SLIDER,
	},
	[INTERLINE_CTRL_HFLIP] = { INTERLINE_BOOLEAN(V4L2_CID_HFLIP) },
	[INTERLINE_CTRL_VFLIP] = { INTERLINE_BOOLEAN(V4L2_CID_VFLIP) },
	[INTERLINE_CTRL_TEST_PATTERN] = {
		INTERLINE_CONTROL(V4L2_CID_TEST_PATTERN, MENU, 0, 1),
		.qmenu = interline_test_patterns,
	},
	[INTERLINE_CTRL_BINNING] = {
		INTERLINE_CONTROL(INTERLINE_CID_BINNING, MENU, 1,
				  INTERLINE_MAX_BINNING),
		.name = "Binning",
		.qmenu = interline_binning_menu,
		.flags = V4L2_CTRL_FLAG_MODIFY_LAYOUT,
	},
	[INTERLINE_CTRL_RAW_CROP] = {
		INTERLINE_BOOLEAN(INTERLINE_CID_RAW_CROP),
		.name = "Crop, Raw Formats",
		.flags = V4L2_CTRL_FLAG_MODIFY_LAYOUT,
	},
	[INTERLINE_CTRL_METERING] = {
		INTERLINE_CONTROL(INTERLINE_CID_METERING, MENU, 0,
				  INTERLINE_METERING_HIGHLIGHTS),
		.name = "Metering",
		.qmenu = interline_meterings,
	},
	[INTERLINE_CTRL_DO_WHITE_BALANCE] = {
		INTERLINE_BUTTON(V4L2_CID_DO_WHITE_BALANCE),
	},
	[INTERLINE_CTRL_TRIGGER_MODE] = {
		INTERLINE_CONTROL(INTERLINE_CID_TRIGGER_MODE, MENU, 0,
				  INTERLINE_TRIGGER_SOFTWARE),
		.name = "Trigger Mode",
		.qmenu = interline_trigger_modes,
	},
	[INTERLINE_CTRL_SOFTWARE_TRIGGER] = {
		INTERLINE_BUTTON(INTERLINE_CID_SOFTWARE_TRIGGER),
		.name = "Software Trigger",
	},
	[INTERLINE_CTRL_MISSED_TRIGGERS] = {
		INTERLINE_CONTROL(INTERLINE_CID_MISSED_TRIGGERS, INTEGER, 0,
				  S32_MAX),
		.name = "Missed Triggers",
		.flags = V4L2_CTRL_FLAG_READ_ONLY,
	},
	[INTERLINE_CTRL_STROBE_DURATION] = {
		INTERLINE_INTEGER(INTERLINE_CID_STROBE_DURATION),
		.name = "Strobe Duration",
	},
	[INTERLINE_CTRL_STROBE_DELAY] = {
		INTERLINE_INTEGER(INTERLINE_CID_STROBE_DELAY),
		.name = "Strobe Delay",
	},
	[INTERLINE_CTRL_STROBE_ACTIVE_LOW] = {
		INTERLINE_BOOLEAN(INTERLINE_CID_STROBE_ACTIVE_LOW),
		.name = "Strobe Active Low",
	},
};

static_assert(ARRAY_SIZE(interline_controls) == INTERLINE_NUM_CTRLS);
static_assert(INTERLINE_NUM_CTRLS < INTERLINE_MAX_CTRLS);

bool interline_controls_valid(const struct interline_description *desc)
{
	const u32 required = GENMASK(INTERLINE_CTRL_READOUT_MODE, 0);
	const struct interline_range *range;
	unsigned int i;

	if ((desc->controls & required) != required ||
	    desc->controls >> INTERLINE_NUM_CTRLS)
		return false;

	for (i = 0; i < INTERLINE_NUM_CTRLS; i++) {
		range = &desc->ranges[i];
		if (!(desc->controls & BIT(i)))
			continue;
		if (range->min < interline_controls[i].min ||
		    range->max > interline_controls[i].max ||
		    range->def < range->min || range->def > range->max)
			return false;
	}

	if (desc->controls & BIT(INTERLINE_CTRL_BINNING) &&
	    desc->ranges[INTERLINE_CTRL_BINNING].def != 1)
		return false;

	range = &desc->ranges[INTERLINE_CTRL_READOUT_MODE];
	return range->max == desc->num_modes;
}

static s64 interline_new_value(const struct v4l2_ctrl *ctrl)
{
	return ctrl->type == V4L2_CTRL_TYPE_INTEGER64 ? *ctrl->p_new.p_s64 :
							ctrl->val;
}

static s64 interline_within(const struct v4l2_ctrl *ctrl, s64 value)
{
	return clamp(value, ctrl->minimum, ctrl->maximum);
}

/* Whether the daemon chooses that control's value, given all the values. */
static bool interline_is_automatic(const s64 *values, unsigned int control)
{
	s64 exposure = values[INTERLINE_CTRL_EXPOSURE_AUTO];

	switch (control) {
	case INTERLINE_CTRL_EXPOSURE_US:
	case INTERLINE_CTRL_EXPOSURE_ABSOLUTE:
		return exposure == V4L2_EXPOSURE_AUTO ||
		       exposure == V4L2_EXPOSURE_APERTURE_PRIORITY;
	case INTERLINE_CTRL_GAIN:
		return exposure == V4L2_EXPOSURE_AUTO ||
		       exposure == V4L2_EXPOSURE_SHUTTER_PRIORITY;
	case INTERLINE_CTRL_TEMPERATURE:
	case INTERLINE_CTRL_RED_BALANCE:
	case INTERLINE_CTRL_BLUE_BALANCE:
		return values[INTERLINE_CTRL_AUTO_WHITE_BALANCE];
	default:
		return false;
	}
}

/* Keeps the two exposure times equal. If both change, the finer one wins. */
static void interline_try_exposure(struct interline_camera *cam)
{
	struct v4l2_ctrl *coarse = cam->ctrls[INTERLINE_CTRL_EXPOSURE_ABSOLUTE];
	struct v4l2_ctrl *fine = cam->ctrls[INTERLINE_CTRL_EXPOSURE_US];
	s64 us = *fine->p_new.p_s64;

	if (coarse->is_new && us == *fine->p_cur.p_s64 &&
	    (!fine->is_new || coarse->val != coarse->cur.val))
		us = (s64)coarse->val * INTERLINE_ABSOLUTE_US;

	us = interline_within(fine, us);
	*fine->p_new.p_s64 = us;
	coarse->val = interline_within(coarse,
				       div_u64(us + INTERLINE_ABSOLUTE_US / 2,
					       INTERLINE_ABSOLUTE_US));
}

static int interline_try_ctrl(struct v4l2_ctrl *ctrl)
{
	struct interline_camera *cam = ctrl->priv;
	struct v4l2_ctrl *binning = cam->ctrls[INTERLINE_CTRL_BINNING];

	if (ctrl->id == V4L2_CID_EXPOSURE_AUTO)
		interline_try_exposure(cam);

	if (ctrl->id == INTERLINE_CID_READOUT_MODE && binning &&
	    !(interline_binnings(cam->desc, ctrl->val) & BIT(binning->val)))
		binning->val = 1;

	return 0;
}

static int interline_set_layout(struct interline_camera *cam, u32 mode)
{
	const struct v4l2_ctrl *binning = cam->ctrls[INTERLINE_CTRL_BINNING];
	const struct v4l2_ctrl *raw_crop = cam->ctrls[INTERLINE_CTRL_RAW_CROP];
	struct v4l2_pix_format pix;

	lockdep_assert_held(&cam->mutex);

	if (vb2_is_busy(&cam->queue))
		return -EBUSY;

	interline_offer_to_format(cam->offer, &pix);
	if (binning && binning->val != cam->binning) {
		/* Each binning starts at its whole picture. */
		cam->binning = binning->val;
		pix.width = 0;
		pix.height = 0;
	}
	cam->raw_crop = raw_crop && raw_crop->val;
	interline_crop_size_offers(cam);

	cam->offer = interline_nearest_format(cam, mode, &pix);
	cam->raw = NULL;
	cam->choice.file = NULL;
	return 0;
}

static int interline_s_ctrl(struct v4l2_ctrl *ctrl)
{
	struct interline_camera *cam = ctrl->priv;
	s64 *values = cam->state.controls;
	unsigned int i;
	int ret;

	if (ctrl->id == INTERLINE_CID_READOUT_MODE) {
		ret = interline_set_layout(cam, ctrl->val);
		if (ret)
			return ret;
	}

	mutex_lock(&cam->lock);
	for (i = 0; i < INTERLINE_NUM_CTRLS; i++)
		if (cam->ctrls[i] && cam->ctrls[i]->cluster[0] == ctrl)
			values[i] = interline_new_value(cam->ctrls[i]);
	/* A later choice of white replaces one that has yet to be taken. */
	if (ctrl->id == V4L2_CID_AUTO_WHITE_BALANCE)
		values[INTERLINE_CTRL_DO_WHITE_BALANCE] = 0;
	if (!cam->reporting)
		interline_link_notify(cam);
	mutex_unlock(&cam->lock);

	for (i = 0; i < INTERLINE_NUM_CTRLS; i++)
		v4l2_ctrl_activate(cam->ctrls[i],
				   !interline_is_automatic(values, i));

	return 0;
}

static const struct v4l2_ctrl_ops interline_ctrl_ops = {
	.try_ctrl = interline_try_ctrl,
	.s_ctrl = interline_s_ctrl,
};

/* Needs the handler's lock. */
static void interline_set(struct interline_camera *cam, unsigned int control,
			  s64 value)
{
	struct v4l2_ctrl *ctrl = cam->ctrls[control];

	if (!ctrl)
		return;

	if (ctrl->type == V4L2_CTRL_TYPE_INTEGER64)
		__v4l2_ctrl_s_ctrl_int64(ctrl, interline_within(ctrl, value));
	else
		__v4l2_ctrl_s_ctrl(ctrl, interline_within(ctrl, value));
}

static int interline_press(struct v4l2_ctrl *ctrl)
{
	struct interline_camera *cam = ctrl->priv;
	bool white = ctrl->id == V4L2_CID_DO_WHITE_BALANCE;
	s64 *values = cam->state.controls;

	if (white)
		interline_set(cam, INTERLINE_CTRL_AUTO_WHITE_BALANCE, 0);

	mutex_lock(&cam->lock);
	if (white) {
		cam->last_white = cam->last_white % U32_MAX + 1;
		values[INTERLINE_CTRL_DO_WHITE_BALANCE] = cam->last_white;
	} else if (values[INTERLINE_CTRL_TRIGGER_MODE] ==
		   INTERLINE_TRIGGER_SOFTWARE) {
		values[INTERLINE_CTRL_SOFTWARE_TRIGGER]++;
	}
	interline_link_notify(cam);
	mutex_unlock(&cam->lock);

	return 0;
}

static const struct v4l2_ctrl_ops interline_button_ops = {
	.s_ctrl = interline_press,
};

/* Needs the handler's lock, which also keeps the values that it reads still. */
void interline_controls_report(struct interline_camera *cam,
			       const struct interline_done *done)
{
	const struct interline_frame_settings *settings = &done->settings;
	const s64 *values = cam->state.controls;
	bool taken = done->white &&
		     done->white == values[INTERLINE_CTRL_DO_WHITE_BALANCE];

	cam->reporting = true;
	if (interline_is_automatic(values, INTERLINE_CTRL_EXPOSURE_US))
		interline_set(cam, INTERLINE_CTRL_EXPOSURE_US,
			      div_u64(settings->exposure_ns + NSEC_PER_USEC / 2,
				      NSEC_PER_USEC));
	if (interline_is_automatic(values, INTERLINE_CTRL_GAIN))
		interline_set(cam, INTERLINE_CTRL_GAIN, settings->gain);
	if (interline_is_automatic(values, INTERLINE_CTRL_TEMPERATURE) ||
	    taken) {
		interline_set(cam, INTERLINE_CTRL_TEMPERATURE,
			      settings->temperature);
		interline_set(cam, INTERLINE_CTRL_RED_BALANCE,
			      settings->red_balance);
		interline_set(cam, INTERLINE_CTRL_BLUE_BALANCE,
			      settings->blue_balance);
	}
	cam->reporting = false;

	if (!taken)
		return;

	/* From now on the controls hold it, so it outlasts the daemon. */
	mutex_lock(&cam->lock);
	cam->state.controls[INTERLINE_CTRL_DO_WHITE_BALANCE] = 0;
	interline_link_notify(cam);
	mutex_unlock(&cam->lock);
}

/* Needs the handler's lock. */
void interline_controls_start(struct interline_camera *cam)
{
	interline_set(cam, INTERLINE_CTRL_MISSED_TRIGGERS, 0);
}

int interline_controls_missed(struct interline_camera *cam,
			      const struct interline_missed *missed)
{
	struct v4l2_ctrl *ctrl = cam->ctrls[INTERLINE_CTRL_MISSED_TRIGGERS];
	int ret = -ECANCELED;

	if (!ctrl)
		return -ENOTTY;

	/* A stream gets its number under this lock too. */
	mutex_lock(cam->ctrl_handler.lock);
	if (missed->stream && missed->stream == cam->last_stream) {
		cam->reporting = true;
		interline_set(cam, INTERLINE_CTRL_MISSED_TRIGGERS,
			      (s64)ctrl->cur.val + missed->count);
		cam->reporting = false;
		ret = 0;
	}
	mutex_unlock(cam->ctrl_handler.lock);

	return ret;
}

static void interline_add_control(struct interline_camera *cam, unsigned int i)
{
	const struct interline_range *range = &cam->desc->ranges[i];
	struct v4l2_ctrl_config config = interline_controls[i];
	bool button = config.type == V4L2_CTRL_TYPE_BUTTON;

	config.ops = button ? &interline_button_ops : &interline_ctrl_ops;
	config.min = range->min;
	config.max = range->max;
	config.def = range->def;
	config.step = !button && config.type != V4L2_CTRL_TYPE_MENU &&
		      config.type != V4L2_CTRL_TYPE_INTEGER_MENU;
	if (i == INTERLINE_CTRL_READOUT_MODE)
		config.qmenu = cam->mode_menu;
	if (i == INTERLINE_CTRL_BINNING)
		config.menu_skip_mask = ~interline_binnings(cam->desc, 0);

	cam->ctrls[i] = v4l2_ctrl_new_custom(&cam->ctrl_handler, &config, cam);
}

int interline_controls_init(struct interline_camera *cam)
{
	const struct interline_description *desc = cam->desc;
	struct v4l2_ctrl_handler *handler = &cam->ctrl_handler;
	struct v4l2_area pixel_size = desc->pixel_size;
	const struct v4l2_ctrl_config unit_cell = {
		.id = V4L2_CID_UNIT_CELL_SIZE,
		.p_def.p_area = &pixel_size,
	};
	unsigned int i;
	int ret;

	cam->mode_menu[0] = "Automatic";
	for (i = 0; i < desc->num_modes; i++)
		cam->mode_menu[i + 1] = desc->modes[i];

	v4l2_ctrl_handler_init(handler, INTERLINE_NUM_CTRLS + 8);
	for (i = 0; i < INTERLINE_NUM_CTRLS; i++)
		if (desc->controls & BIT(i))
			interline_add_control(cam, i);
	interline_crop_init(cam);
	/* The framework adds a class by itself only for simple controls. */
	v4l2_ctrl_new_std(handler, NULL, V4L2_CID_IMAGE_SOURCE_CLASS,
			  0, 0, 0, 0);
	v4l2_ctrl_new_custom(handler, &unit_cell, NULL);
	if (handler->error)
		return handler->error;

	/* So that no frame's values come between a switch and its settings. */
	v4l2_ctrl_cluster(4, &cam->ctrls[INTERLINE_CTRL_EXPOSURE_AUTO]);
	if (cam->ctrls[INTERLINE_CTRL_AUTO_WHITE_BALANCE])
		v4l2_ctrl_cluster(4, cam->ctrls +
				     INTERLINE_CTRL_AUTO_WHITE_BALANCE);

	cam->layout[0] = cam->ctrls[INTERLINE_CTRL_READOUT_MODE];
	cam->layout[1] = cam->ctrls[INTERLINE_CTRL_BINNING];
	cam->layout[2] = cam->ctrls[INTERLINE_CTRL_RAW_CROP];
	v4l2_ctrl_cluster(ARRAY_SIZE(cam->layout), cam->layout);

	mutex_lock(&cam->mutex);
	cam->binning = 1;
	cam->offer = interline_default_offer(cam, interline_forced_mode(cam));
	ret = v4l2_ctrl_handler_setup(handler);
	mutex_unlock(&cam->mutex);

	return ret;
}
