// SPDX-License-Identifier: GPL-2.0-only
/*
 * Interline: the capture node
 */

#include <linux/module.h>
#include <media/v4l2-event.h>
#include <media/v4l2-ioctl.h>

#include "interline.h"

static int interline_querycap(struct file *file, void *priv,
			      struct v4l2_capability *cap)
{
	struct interline_camera *cam = video_drvdata(file);

	strscpy(cap->driver, INTERLINE_DRIVER_NAME, sizeof(cap->driver));
	strscpy(cap->card, cam->vdev.name, sizeof(cap->card));
	strscpy(cap->bus_info, cam->mdev.bus_info, sizeof(cap->bus_info));

	return 0;
}

static int interline_enum_input(struct file *file, void *priv,
				struct v4l2_input *input)
{
	struct interline_camera *cam = video_drvdata(file);

	if (input->index)
		return -EINVAL;

	input->type = V4L2_INPUT_TYPE_CAMERA;
	strscpy(input->name, cam->desc->model, sizeof(input->name));
	if (!interline_link_connected(cam))
		input->status = V4L2_IN_ST_NO_SIGNAL;

	return 0;
}

static int interline_g_input(struct file *file, void *priv, unsigned int *index)
{
	*index = 0;
	return 0;
}

static int interline_s_input(struct file *file, void *priv, unsigned int index)
{
	return index ? -EINVAL : 0;
}

static int interline_enum_fmt(struct file *file, void *priv,
			      struct v4l2_fmtdesc *f)
{
	const struct interline_offer *offer;

	offer = interline_enum_offers(video_drvdata(file), NULL,
				      INTERLINE_BY_FORMAT, f->index);
	if (!offer)
		return -EINVAL;

	f->pixelformat = offer->pixelformat;
	return 0;
}

static int interline_enum_framesizes(struct file *file, void *priv,
				     struct v4l2_frmsizeenum *fsize)
{
	const struct interline_offer like = {
		.pixelformat = fsize->pixel_format,
	};
	const struct interline_offer *offer;

	offer = interline_enum_offers(video_drvdata(file), &like,
				      INTERLINE_BY_SIZE, fsize->index);
	if (!offer)
		return -EINVAL;

	fsize->type = V4L2_FRMSIZE_TYPE_DISCRETE;
	fsize->discrete.width = offer->width;
	fsize->discrete.height = offer->height;
	return 0;
}

static int interline_enum_frameintervals(struct file *file, void *priv,
					 struct v4l2_frmivalenum *fival)
{
	const struct interline_offer like = {
		.pixelformat = fival->pixel_format,
		.width = fival->width,
		.height = fival->height,
	};
	const struct interline_offer *offer;

	offer = interline_enum_offers(video_drvdata(file), &like,
				      INTERLINE_BY_INTERVAL, fival->index);
	if (!offer)
		return -EINVAL;

	fival->type = V4L2_FRMIVAL_TYPE_DISCRETE;
	fival->discrete = offer->interval;
	return 0;
}

static int interline_g_fmt(struct file *file, void *priv, struct v4l2_format *f)
{
	struct interline_camera *cam = video_drvdata(file);

	interline_offer_to_format(cam->offer, &f->fmt.pix);
	return 0;
}

static const struct interline_offer *
interline_adjust_format(struct interline_camera *cam,
			struct v4l2_pix_format *pix)
{
	const struct interline_offer *offer =
		interline_nearest_format(cam, interline_forced_mode(cam), pix);

	interline_offer_to_format(offer, pix);
	return offer;
}

static int interline_try_fmt(struct file *file, void *priv,
			     struct v4l2_format *f)
{
	interline_adjust_format(video_drvdata(file), &f->fmt.pix);
	return 0;
}

static void interline_choose(struct interline_camera *cam, struct file *file,
			     const struct interline_offer *offer)
{
	/* An appended frame must have a file to go with. */
	if (offer == cam->offer && !cam->raw)
		return;

	if (cam->choice.file != file)
		cam->choice = (struct interline_choice) { file, cam->offer };
	cam->offer = offer;
}

/*
 * The faster modes skip rows, and the next application may never ask for a
 * rate. So a rate that was chosen for a stream goes with its file, and so does
 * a size that the earlier mode lacks. What v4l2-ctl sets for others stays.
 */
static void interline_forget_choice(struct interline_camera *cam)
{
	const struct interline_offer *offer, *before = cam->choice.before;

	cam->choice.file = NULL;
	if (!cam->choice.streamed || vb2_is_busy(&cam->queue))
		return;

	offer = interline_nearest_interval(cam, cam->offer, &before->interval);
	if (offer->mode != before->mode)
		offer = interline_offer_for_crop(cam, before);
	cam->offer = offer;
}

static int interline_s_fmt(struct file *file, void *priv, struct v4l2_format *f)
{
	struct interline_camera *cam = video_drvdata(file);
	const struct interline_offer *offer, *old = cam->offer;

	if (vb2_is_busy(&cam->queue))
		return -EBUSY;

	/* A new size starts at its own default interval. */
	offer = interline_adjust_format(cam, &f->fmt.pix);
	if (offer->width == old->width && offer->height == old->height)
		offer = interline_nearest_interval(cam, offer, &old->interval);

	cam->raw = NULL;
	interline_choose(cam, file, offer);
	return 0;
}

static int interline_g_parm(struct file *file, void *priv,
			    struct v4l2_streamparm *parm)
{
	struct interline_camera *cam = video_drvdata(file);

	if (parm->type != V4L2_BUF_TYPE_VIDEO_CAPTURE)
		return -EINVAL;

	parm->parm.capture = (struct v4l2_captureparm) {
		.capability = V4L2_CAP_TIMEPERFRAME,
		.timeperframe = cam->offer->interval,
		.readbuffers = INTERLINE_READ_BUFFERS,
	};
	return 0;
}

static int interline_s_parm(struct file *file, void *priv,
			    struct v4l2_streamparm *parm)
{
	struct interline_camera *cam = video_drvdata(file);
	const struct interline_offer *offer;

	if (parm->type != V4L2_BUF_TYPE_VIDEO_CAPTURE)
		return -EINVAL;

	offer = interline_nearest_interval(cam, cam->offer,
					   &parm->parm.capture.timeperframe);
	if (offer != cam->offer) {
		if (vb2_is_streaming(&cam->queue) || cam->raw)
			return -EBUSY;

		interline_choose(cam, file, offer);
	}

	return interline_g_parm(file, priv, parm);
}

static int interline_append_raw(struct interline_camera *cam, struct file *file,
				struct interline_append_raw *append)
{
	const struct interline_offer like = {
		.pixelformat = append->pixelformat,
		.width = append->width,
		.height = append->height,
		.interval = cam->offer->interval,
	};
	const struct interline_offer *offer, *raw;

	if (vb2_is_busy(&cam->queue))
		return -EBUSY;

	raw = interline_find_offer(cam, interline_forced_mode(cam), &like);
	if (!raw || !interline_offer_is_raw(raw) || cam->raw_crop)
		return -EINVAL;

	offer = interline_find_offer(cam, raw->mode + 1, cam->offer);
	if (!offer || interline_offer_is_raw(offer) ||
	    interline_buffer_size(offer, raw) > INTERLINE_MAX_IMAGE_SIZE)
		return -EINVAL;

	cam->raw = raw;
	interline_choose(cam, file, offer);
	append->offset = INTERLINE_RAW_OFFSET(interline_offer_size(offer));
	return 0;
}

static long interline_default(struct file *file, void *priv, bool valid_prio,
			      unsigned int cmd, void *arg)
{
	struct interline_camera *cam = video_drvdata(file);

	if (cmd != INTERLINE_VIDIOC_APPEND_RAW || !cam->desc->appends_raw)
		return -ENOTTY;

	return valid_prio ? interline_append_raw(cam, file, arg) : -EBUSY;
}

static int interline_subscribe_event(struct v4l2_fh *fh,
				     const struct v4l2_event_subscription *sub)
{
	if (sub->type == INTERLINE_EVENT_FRAME)
		return v4l2_event_subscribe(fh, sub, INTERLINE_FRAME_EVENTS,
					    NULL);

	return v4l2_ctrl_subscribe_event(fh, sub);
}

static const struct v4l2_ioctl_ops interline_ioctl_ops = {
	.vidioc_querycap		= interline_querycap,
	.vidioc_enum_input		= interline_enum_input,
	.vidioc_g_input			= interline_g_input,
	.vidioc_s_input			= interline_s_input,

	.vidioc_enum_fmt_vid_cap	= interline_enum_fmt,
	.vidioc_enum_framesizes		= interline_enum_framesizes,
	.vidioc_enum_frameintervals	= interline_enum_frameintervals,
	.vidioc_g_fmt_vid_cap		= interline_g_fmt,
	.vidioc_try_fmt_vid_cap		= interline_try_fmt,
	.vidioc_s_fmt_vid_cap		= interline_s_fmt,
	.vidioc_g_parm			= interline_g_parm,
	.vidioc_s_parm			= interline_s_parm,
	.vidioc_g_selection		= interline_g_selection,
	.vidioc_s_selection		= interline_s_selection,

	.vidioc_reqbufs			= vb2_ioctl_reqbufs,
	.vidioc_create_bufs		= vb2_ioctl_create_bufs,
	.vidioc_prepare_buf		= vb2_ioctl_prepare_buf,
	.vidioc_querybuf		= vb2_ioctl_querybuf,
	.vidioc_qbuf			= vb2_ioctl_qbuf,
	.vidioc_dqbuf			= vb2_ioctl_dqbuf,
	.vidioc_expbuf			= vb2_ioctl_expbuf,
	.vidioc_streamon		= vb2_ioctl_streamon,
	.vidioc_streamoff		= vb2_ioctl_streamoff,

	.vidioc_log_status		= v4l2_ctrl_log_status,
	.vidioc_subscribe_event		= interline_subscribe_event,
	.vidioc_unsubscribe_event	= v4l2_event_unsubscribe,
	.vidioc_default			= interline_default,
};

/* videobuf2 holds such a frame out of its queue, where poll() does not look. */
static bool interline_is_partly_read(struct vb2_queue *q, struct file *file)
{
	bool partly;

	mutex_lock(q->lock);
	partly = vb2_fileio_is_active(q) && !vb2_queue_is_busy(q, file) &&
		 q->queued_count < INTERLINE_READ_BUFFERS;
	mutex_unlock(q->lock);

	return partly;
}

static __poll_t interline_poll(struct file *file, poll_table *wait)
{
	struct interline_camera *cam = video_drvdata(file);
	__poll_t events = vb2_fop_poll(file, wait);

	/*
	 * Chromium ignores a bare EPOLLERR and would poll again at once, for
	 * ever. With EPOLLIN it calls DQBUF and learns of the failure.
	 */
	if (((events & EPOLLERR) && cam->queue.error) ||
	    interline_is_partly_read(&cam->queue, file))
		events |= EPOLLIN | EPOLLRDNORM;

	return events;
}

static int interline_close(struct file *file)
{
	struct interline_camera *cam = video_drvdata(file);

	mutex_lock(&cam->mutex);
	_vb2_fop_release(file, NULL);
	if (cam->choice.file == file)
		interline_forget_choice(cam);
	/* Other applications expect a picture alone. */
	if (!cam->choice.file && !vb2_is_busy(&cam->queue))
		cam->raw = NULL;
	mutex_unlock(&cam->mutex);

	return 0;
}

static const struct v4l2_file_operations interline_fops = {
	.owner		= THIS_MODULE,
	.open		= v4l2_fh_open,
	.release	= interline_close,
	.read		= vb2_fop_read,
	.poll		= interline_poll,
	.unlocked_ioctl	= video_ioctl2,
#ifdef CONFIG_COMPAT
	/* For the private ioctl, which has one layout. */
	.compat_ioctl32	= video_ioctl2,
#endif
	.mmap		= vb2_fop_mmap,
};

int interline_capture_register(struct interline_camera *cam)
{
	struct video_device *vdev = &cam->vdev;
	int ret;

	ret = interline_queue_init(cam);
	if (ret)
		return ret;

	cam->vdev_pad.flags = MEDIA_PAD_FL_SINK;
	vdev->entity.flags = MEDIA_ENT_FL_DEFAULT;
	ret = media_entity_pads_init(&vdev->entity, 1, &cam->vdev_pad);
	if (ret)
		return ret;

	snprintf(vdev->name, sizeof(vdev->name), "Interline %.21s",
		 cam->desc->model);
	vdev->device_caps = V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_STREAMING |
			    V4L2_CAP_READWRITE;
	vdev->fops = &interline_fops;
	vdev->ioctl_ops = &interline_ioctl_ops;
	vdev->release = video_device_release_empty;
	vdev->lock = &cam->mutex;
	vdev->queue = &cam->queue;
	vdev->ctrl_handler = &cam->ctrl_handler;
	vdev->v4l2_dev = &cam->v4l2_dev;
	video_set_drvdata(vdev, cam);

	return video_register_device(vdev, VFL_TYPE_VIDEO, -1);
}
