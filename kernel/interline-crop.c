// SPDX-License-Identifier: GPL-2.0-only
/*
 * Interline: the part of the pixel array that is scaled to the format's size
 *
 * V4L2 has not settled what VIDIOC_S_SELECTION means for a node that lists
 * several discrete sizes, and v4l2-compliance fails one that has both. So the
 * crop is kept in four controls, which the selection API reads, and sets only
 * where the administrator allows it.
 */

#include <linux/module.h>
#include <media/v4l2-rect.h>

#include "interline.h"

static bool interline_allow_selection;
module_param_named(set_selection, interline_allow_selection, bool, 0644);
MODULE_PARM_DESC(set_selection,
		 "Let VIDIOC_S_SELECTION set the crop, which v4l2-compliance objects to (default off)");

static struct v4l2_rect interline_bounds(const struct interline_camera *cam)
{
	return (struct v4l2_rect) {
		.width = cam->desc->pixel_array.width,
		.height = cam->desc->pixel_array.height,
	};
}

static bool interline_can_crop(const struct interline_camera *cam)
{
	return cam->desc->min_crop &&
	       (cam->raw_crop || !interline_offer_is_raw(cam->offer));
}

/* Raw formats are not scaled, so the crop is their size. */
static bool interline_sized_by_crop(const struct interline_camera *cam,
				    const struct interline_offer *offer)
{
	return cam->raw_crop && cam->desc->crop_steps[offer - cam->offers];
}

/* In pixels of the offer at @index, whose mosaic it keeps. */
static struct v4l2_rect
interline_raw_part(const struct interline_description *desc, u32 index,
		   const struct v4l2_rect *crop)
{
	const struct interline_offer *whole = &desc->offers[index];
	u32 binning = interline_offer_binning(desc, index);
	u32 width = min(crop->width / binning ?: 1, whole->width);
	u32 height = min(crop->height / binning ?: 1, whole->height);
	u32 left = min(crop->left / binning, whole->width - width);
	u32 top = min(crop->top / binning, whole->height - height);
	u32 step = desc->crop_steps[index];

	return (struct v4l2_rect) {
		rounddown(left, step), rounddown(top, step), width, height,
	};
}

void interline_crop_size_offers(struct interline_camera *cam)
{
	struct v4l2_rect part;
	u32 i;

	for (i = 0; i < cam->desc->num_offers; i++) {
		cam->offers[i] = cam->desc->offers[i];
		if (!interline_sized_by_crop(cam, &cam->offers[i]))
			continue;

		part = interline_raw_part(cam->desc, i, &cam->crop.rect);
		cam->offers[i].width = part.width;
		cam->offers[i].height = part.height;
	}
}

/* What the current format shows of that crop. */
static struct v4l2_rect interline_shown(const struct interline_camera *cam,
					const struct v4l2_rect *crop)
{
	struct v4l2_rect part;

	if (!interline_can_crop(cam))
		return interline_bounds(cam);

	if (!interline_sized_by_crop(cam, cam->offer))
		return *crop;

	part = interline_raw_part(cam->desc, cam->offer - cam->offers, crop);
	return (struct v4l2_rect) {
		part.left * cam->binning, part.top * cam->binning,
		part.width * cam->binning, part.height * cam->binning,
	};
}

struct v4l2_rect interline_crop_shown(const struct interline_camera *cam)
{
	return interline_shown(cam, &cam->crop.rect);
}

/* The size counts before the place, and a rate or size in use before both. */
static void interline_adjust_crop(struct interline_camera *cam,
				  struct v4l2_rect *crop)
{
	const struct v4l2_rect bounds = interline_bounds(cam);

	if (vb2_is_streaming(&cam->queue))
		crop->height = min(crop->height,
				   interline_max_crop_height(cam, cam->offer));

	if (vb2_is_busy(&cam->queue) &&
	    interline_sized_by_crop(cam, cam->offer)) {
		crop->width = cam->crop.rect.width;
		crop->height = cam->crop.rect.height;
	}

	crop->width = max(crop->width, cam->desc->min_crop);
	crop->height = max(crop->height, cam->desc->min_crop);
	v4l2_rect_map_inside(crop, &bounds);
}

static struct v4l2_rect interline_new_crop(const struct interline_camera *cam)
{
	return (struct v4l2_rect) {
		cam->crop.left->val, cam->crop.top->val,
		cam->crop.width->val, cam->crop.height->val,
	};
}

static int interline_crop_try_ctrl(struct v4l2_ctrl *ctrl)
{
	struct interline_camera *cam = ctrl->priv;
	struct v4l2_rect crop = interline_new_crop(cam);

	interline_adjust_crop(cam, &crop);
	cam->crop.left->val = crop.left;
	cam->crop.top->val = crop.top;
	cam->crop.width->val = crop.width;
	cam->crop.height->val = crop.height;
	return 0;
}

static void interline_publish_crop(struct interline_camera *cam,
				   struct v4l2_rect crop)
{
	cam->crop.rect = crop;
	interline_crop_size_offers(cam);
	cam->offer = interline_offer_for_crop(cam, cam->offer);

	mutex_lock(&cam->lock);
	cam->state.crop = interline_crop_shown(cam);
	interline_link_notify(cam);
	mutex_unlock(&cam->lock);
}

static int interline_crop_s_ctrl(struct v4l2_ctrl *ctrl)
{
	struct interline_camera *cam = ctrl->priv;

	if (!cam->crop.moving)
		interline_publish_crop(cam, interline_new_crop(cam));

	return 0;
}

static const struct v4l2_ctrl_ops interline_crop_ops = {
	.try_ctrl = interline_crop_try_ctrl,
	.s_ctrl = interline_crop_s_ctrl,
};

static struct v4l2_ctrl *interline_crop_add(struct interline_camera *cam,
					    u32 id, const char *name,
					    u32 min, u32 max, u32 def)
{
	const struct v4l2_ctrl_config config = {
		.ops = &interline_crop_ops,
		.id = id,
		.name = name,
		.type = V4L2_CTRL_TYPE_INTEGER,
		.min = min,
		.max = max,
		.step = 1,
		.def = def,
	};

	return v4l2_ctrl_new_custom(&cam->ctrl_handler, &config, cam);
}

/* A failure is left in the control handler. */
void interline_crop_init(struct interline_camera *cam)
{
	u32 width = cam->desc->pixel_array.width;
	u32 height = cam->desc->pixel_array.height;
	u32 least = cam->desc->min_crop;

	cam->crop.rect = interline_bounds(cam);
	cam->state.crop = cam->crop.rect;
	interline_crop_size_offers(cam);
	if (!least)
		return;

	cam->crop.left = interline_crop_add(cam, INTERLINE_CID_CROP_LEFT,
					    "Crop, Left", 0, width - least, 0);
	cam->crop.top = interline_crop_add(cam, INTERLINE_CID_CROP_TOP,
					   "Crop, Top", 0, height - least, 0);
	cam->crop.width = interline_crop_add(cam, INTERLINE_CID_CROP_WIDTH,
					     "Crop, Width", least, width,
					     width);
	cam->crop.height = interline_crop_add(cam, INTERLINE_CID_CROP_HEIGHT,
					      "Crop, Height", least, height,
					      height);
	if (!cam->ctrl_handler.error)
		v4l2_ctrl_cluster(4, &cam->crop.left);
}

int interline_g_selection(struct file *file, void *priv,
			  struct v4l2_selection *sel)
{
	struct interline_camera *cam = video_drvdata(file);

	if (sel->type != V4L2_BUF_TYPE_VIDEO_CAPTURE)
		return -EINVAL;

	switch (sel->target) {
	case V4L2_SEL_TGT_CROP:
		sel->r = interline_crop_shown(cam);
		return 0;
	case V4L2_SEL_TGT_NATIVE_SIZE:
	case V4L2_SEL_TGT_CROP_BOUNDS:
	case V4L2_SEL_TGT_CROP_DEFAULT:
		sel->r = interline_bounds(cam);
		return 0;
	default:
		return -EINVAL;
	}
}

/* The size goes first, so that the old one cannot push the place aside. */
static void interline_set_crop(struct interline_camera *cam,
			       const struct v4l2_rect *crop)
{
	mutex_lock(cam->ctrl_handler.lock);
	cam->crop.moving = true;
	__v4l2_ctrl_s_ctrl(cam->crop.width, crop->width);
	__v4l2_ctrl_s_ctrl(cam->crop.height, crop->height);
	__v4l2_ctrl_s_ctrl(cam->crop.left, crop->left);
	__v4l2_ctrl_s_ctrl(cam->crop.top, crop->top);
	cam->crop.moving = false;
	interline_publish_crop(cam, *crop);
	mutex_unlock(cam->ctrl_handler.lock);
}

int interline_s_selection(struct file *file, void *priv,
			  struct v4l2_selection *sel)
{
	struct interline_camera *cam = video_drvdata(file);
	struct v4l2_rect shown, crop = sel->r;

	if (!READ_ONCE(interline_allow_selection))
		return -ENOTTY;

	if (sel->type != V4L2_BUF_TYPE_VIDEO_CAPTURE ||
	    sel->target != V4L2_SEL_TGT_CROP)
		return -EINVAL;

	interline_adjust_crop(cam, &crop);
	shown = interline_shown(cam, &crop);
	if (((sel->flags & V4L2_SEL_FLAG_LE) &&
	     !v4l2_rect_enclosed(&shown, &sel->r)) ||
	    ((sel->flags & V4L2_SEL_FLAG_GE) &&
	     !v4l2_rect_enclosed(&sel->r, &shown)))
		return -ERANGE;

	if (interline_can_crop(cam))
		interline_set_crop(cam, &crop);

	sel->r = shown;
	return 0;
}
