// SPDX-License-Identifier: GPL-2.0-only
/*
 * Interline: buffers, from the application to the daemon and back
 */

#include <linux/dma-buf.h>
#include <linux/math64.h>
#include <linux/timekeeping.h>
#include <linux/version.h>
#include <media/v4l2-event.h>
#include <media/videobuf2-vmalloc.h>

#include "interline.h"

static struct interline_buffer *to_interline_buffer(struct vb2_buffer *vb)
{
	return container_of(to_vb2_v4l2_buffer(vb), struct interline_buffer,
			    vb);
}

/* Takes back the buffer that the daemon has, to be filled first. */
void interline_queue_recall(struct interline_camera *cam)
{
	if (!cam->lent)
		return;

	list_add(&cam->lent->list, &cam->buffers);
	interline_window_show(cam, NULL);
}

static void interline_end_stream(struct interline_camera *cam)
{
	interline_queue_recall(cam);
	cam->state.stream = 0;
	interline_link_notify(cam);
}

static void interline_return_buffers(struct interline_camera *cam,
				     enum vb2_buffer_state state)
{
	struct interline_buffer *buf, *next;

	list_for_each_entry_safe(buf, next, &cam->buffers, list) {
		list_del(&buf->list);
		vb2_buffer_done(&buf->vb.vb2_buf, state);
	}
}

static int interline_queue_setup(struct vb2_queue *vq, unsigned int *nbuffers,
				 unsigned int *nplanes, unsigned int sizes[],
				 struct device *alloc_devs[])
{
	struct interline_camera *cam = vb2_get_drv_priv(vq);
	u32 size = interline_buffer_size(cam->offer, cam->raw);

	if (*nplanes)
		return sizes[0] < size ? -EINVAL : 0;

	if (vb2_fileio_is_active(vq))
		*nbuffers = INTERLINE_READ_BUFFERS;

	*nplanes = 1;
	sizes[0] = size;
	return 0;
}

static int interline_buf_prepare(struct vb2_buffer *vb)
{
	struct interline_camera *cam = vb2_get_drv_priv(vb->vb2_queue);
	struct interline_buffer *buf = to_interline_buffer(vb);
	u32 size = interline_buffer_size(cam->offer, cam->raw);

	buf->vaddr = vb2_plane_vaddr(vb, 0);
	if (vb2_plane_size(vb, 0) < size ||
	    !interline_window_can_show(buf->vaddr))
		return -EINVAL;

	if (vb->memory != VB2_MEMORY_DMABUF)
		return 0;

	/* Memory that cannot be kept coherent is refused. */
	if (interline_window_write_back(cam, buf, size))
		return -EINVAL;

	return dma_buf_begin_cpu_access(vb->planes[0].dbuf, DMA_BIDIRECTIONAL);
}

static void interline_buf_finish(struct vb2_buffer *vb)
{
	if (vb->memory == VB2_MEMORY_DMABUF)
		dma_buf_end_cpu_access(vb->planes[0].dbuf, DMA_BIDIRECTIONAL);
}

static void interline_buf_queue(struct vb2_buffer *vb)
{
	struct interline_camera *cam = vb2_get_drv_priv(vb->vb2_queue);

	mutex_lock(&cam->lock);
	list_add_tail(&to_interline_buffer(vb)->list, &cam->buffers);
	mutex_unlock(&cam->lock);
}

static int interline_start_streaming(struct vb2_queue *vq, unsigned int count)
{
	struct interline_camera *cam = vb2_get_drv_priv(vq);
	int ret;

	/* So that no count of the last stream's can come in between. */
	mutex_lock(cam->ctrl_handler.lock);
	interline_controls_start(cam);

	mutex_lock(&cam->lock);
	ret = interline_link_expect_frames(cam);
	if (ret) {
		interline_return_buffers(cam, VB2_BUF_STATE_QUEUED);
		dev_warn_ratelimited(cam->dev,
				     "cannot stream: the daemon is gone\n");
		goto out_unlock;
	}

	cam->last_stream = cam->last_stream % U32_MAX + 1;
	cam->state.stream = cam->last_stream;
	cam->state.offer = cam->offer - cam->offers;
	cam->state.raw = cam->raw ? cam->raw - cam->offers + 1 : 0;
	cam->state.crop = interline_crop_shown(cam);
	cam->state.controls[INTERLINE_CTRL_SOFTWARE_TRIGGER] = 0;
	cam->image_size = interline_buffer_size(cam->offer, cam->raw);
	cam->choice.streamed = true;
	cam->started = false;
	cam->timestamp = ktime_get_ns();
	interline_link_notify(cam);

out_unlock:
	mutex_unlock(&cam->lock);
	mutex_unlock(cam->ctrl_handler.lock);
	return ret;
}

static void interline_stop_streaming(struct vb2_queue *vq)
{
	struct interline_camera *cam = vb2_get_drv_priv(vq);

	mutex_lock(&cam->lock);
	interline_end_stream(cam);
	interline_return_buffers(cam, VB2_BUF_STATE_ERROR);
	mutex_unlock(&cam->lock);
}

static const struct vb2_ops interline_queue_ops = {
	.queue_setup		= interline_queue_setup,
	.buf_prepare		= interline_buf_prepare,
	.buf_finish		= interline_buf_finish,
	.buf_queue		= interline_buf_queue,
	.start_streaming	= interline_start_streaming,
	.stop_streaming		= interline_stop_streaming,
#if LINUX_VERSION_CODE < KERNEL_VERSION(7, 0, 0)
	.wait_prepare		= vb2_ops_wait_prepare,
	.wait_finish		= vb2_ops_wait_finish,
#endif
};

static bool interline_is_streaming(struct interline_camera *cam, u32 stream)
{
	lockdep_assert_held(&cam->lock);

	return stream && stream == cam->state.stream;
}

int interline_queue_take(struct interline_camera *cam,
			 struct interline_take *take)
{
	struct interline_buffer *buf;
	int ret = 0;

	mutex_lock(&cam->lock);
	if (!interline_is_streaming(cam, take->stream)) {
		ret = -ECANCELED;
		goto out_unlock;
	}

	if (!cam->lent) {
		buf = list_first_entry_or_null(&cam->buffers,
					       struct interline_buffer, list);
		if (!buf) {
			ret = -EAGAIN;
			goto out_unlock;
		}
		list_del(&buf->list);
		interline_window_show(cam, buf);
	}

	take->index = cam->lent->vb.vb2_buf.index;
	take->size = cam->image_size;

out_unlock:
	mutex_unlock(&cam->lock);
	return ret;
}

/* Gives the next frame its time stamp and sequence number. */
static void interline_advance(struct interline_camera *cam,
			      const struct interline_offer *offer,
			      const struct interline_done *done)
{
	/* Applications see microseconds, and those must rise. */
	u64 timestamp = max(min(done->timestamp_ns, ktime_get_ns()),
			    cam->timestamp + NSEC_PER_USEC);
	u64 frames = done->dropped + 1;

	/* A new daemon cannot know how many went by without one. */
	if (cam->resumed && !cam->state.controls[INTERLINE_CTRL_TRIGGER_MODE])
		frames = max(div64_u64(timestamp - cam->timestamp,
				       interline_interval_ns(&offer->interval)),
			     frames);

	cam->sequence = cam->started ? cam->sequence + frames : 0;
	cam->timestamp = timestamp;
	cam->started = true;
	cam->resumed = false;
}

static void interline_complete(struct interline_camera *cam,
			       const struct interline_done *done)
{
	const struct interline_offer *offer =
		&cam->desc->offers[cam->state.offer];
	struct v4l2_event event = { .type = INTERLINE_EVENT_FRAME };
	struct vb2_v4l2_buffer *vb = &cam->lent->vb;
	struct interline_frame_event frame;

	interline_window_show(cam, NULL);
	interline_advance(cam, offer, done);

	frame.sequence = cam->sequence;
	frame.index = done->index;
	frame.timestamp_ns = cam->timestamp;
	frame.settings = done->settings;
	frame.crop = done->crop;
	BUILD_BUG_ON(sizeof(frame) > sizeof(event.u.data));
	memcpy(event.u.data, &frame, sizeof(frame));
	v4l2_event_queue(&cam->vdev, &event);

	vb->sequence = cam->sequence;
	vb->field = offer->field;
	vb->vb2_buf.timestamp = cam->timestamp;
	vb2_set_plane_payload(&vb->vb2_buf, 0, cam->image_size);
	vb2_buffer_done(&vb->vb2_buf, VB2_BUF_STATE_DONE);
}

int interline_queue_done(struct interline_camera *cam,
			 const struct interline_done *done)
{
	int ret = 0;

	/* Whoever dequeues the frame then finds its values in the controls. */
	mutex_lock(cam->ctrl_handler.lock);

	mutex_lock(&cam->lock);
	if (!interline_is_streaming(cam, done->stream))
		ret = -ECANCELED;
	else if (!cam->lent || done->index != cam->lent->vb.vb2_buf.index ||
		 done->size != cam->image_size ||
		 done->dropped > INTERLINE_MAX_DROPPED)
		ret = -EINVAL;
	else
		interline_complete(cam, done);
	mutex_unlock(&cam->lock);

	if (!ret)
		interline_controls_report(cam, done);

	mutex_unlock(cam->ctrl_handler.lock);
	return ret;
}

/* The application gets EIO until it stops the stream. */
int interline_queue_fail(struct interline_camera *cam, u32 stream,
			 const char *cause)
{
	int ret = -ECANCELED;

	/* The queue's error flag shares a word with others that this guards. */
	mutex_lock(&cam->mutex);
	mutex_lock(&cam->lock);
	if (interline_is_streaming(cam, stream)) {
		dev_warn_ratelimited(cam->dev, "stream failed: %s\n", cause);
		interline_end_stream(cam);
		vb2_queue_error(&cam->queue);
		ret = 0;
	}
	mutex_unlock(&cam->lock);
	mutex_unlock(&cam->mutex);

	return ret;
}

int interline_queue_init(struct interline_camera *cam)
{
	struct vb2_queue *q = &cam->queue;

	INIT_LIST_HEAD(&cam->buffers);

	/* With no minimum of buffers, STREAMON itself can report a fault. */
	q->type = V4L2_BUF_TYPE_VIDEO_CAPTURE;
	q->io_modes = VB2_MMAP | VB2_DMABUF | VB2_READ;
	q->drv_priv = cam;
	q->buf_struct_size = sizeof(struct interline_buffer);
	q->ops = &interline_queue_ops;
	q->mem_ops = &vb2_vmalloc_memops;
	q->timestamp_flags = V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC |
			     V4L2_BUF_FLAG_TSTAMP_SRC_EOF;
	q->lock = &cam->mutex;
	q->dev = cam->dev;

	return vb2_queue_init(q);
}
