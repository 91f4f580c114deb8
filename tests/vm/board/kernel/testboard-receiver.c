// SPDX-License-Identifier: GPL-2.0-only
/*
 * For tests: a parallel receiver with the habits of real ones. It knows only
 * one order of Bayer, up to 12 bits, and pads its lines. Like them it has no
 * say in the format but through the subdevice at the far end of the bus.
 */

#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/uaccess.h>
#include <linux/version.h>
#include <media/v4l2-async.h>
#include <media/v4l2-device.h>
#include <media/v4l2-ioctl.h>
#include <media/videobuf2-v4l2.h>
#include <media/videobuf2-vmalloc.h>

#include "testboard.h"

/* Out of the way of the cameras' numbers. */
#define TESTBOARD_NODE		20
#define TESTBOARD_ALIGNMENT	256

struct testboard_buffer {
	struct vb2_v4l2_buffer vb;
	struct list_head list;
};

static const struct testboard_format {
	u32 fourcc;
	u32 code;
	u32 bits;
} testboard_formats[] = {
	{ V4L2_PIX_FMT_SRGGB8, MEDIA_BUS_FMT_SRGGB8_1X8, 8 },
	{ V4L2_PIX_FMT_SRGGB10, MEDIA_BUS_FMT_SRGGB10_1X10, 10 },
	{ V4L2_PIX_FMT_SRGGB12, MEDIA_BUS_FMT_SRGGB12_1X12, 12 },
};

static struct v4l2_device testboard_v4l2;
static struct v4l2_subdev *testboard_source;
static struct v4l2_pix_format testboard_pix;
static u32 testboard_bits;
static u32 testboard_sequence;

/* Guards the ioctls. */
static DEFINE_MUTEX(testboard_ioctl_lock);
/* Guards the list, and a buffer while it is filled. */
static DEFINE_MUTEX(testboard_buffer_lock);
static LIST_HEAD(testboard_buffers);

static struct testboard_buffer *testboard_take_buffer(void)
{
	struct testboard_buffer *buf;

	buf = list_first_entry_or_null(&testboard_buffers, typeof(*buf), list);
	if (buf)
		list_del(&buf->list);

	return buf;
}

int testboard_receiver_fill(const char __user *bytes, size_t size)
{
	struct testboard_buffer *buf;
	int ret = -EAGAIN;

	mutex_lock(&testboard_buffer_lock);
	buf = testboard_take_buffer();
	if (buf) {
		struct vb2_buffer *vb = &buf->vb.vb2_buf;

		size = min_t(size_t, size, vb2_plane_size(vb, 0));
		ret = copy_from_user(vb2_plane_vaddr(vb, 0), bytes, size) ?
		      -EFAULT : 0;

		vb2_set_plane_payload(vb, 0, size);
		vb->timestamp = ktime_get_ns();
		buf->vb.field = V4L2_FIELD_NONE;
		buf->vb.sequence = testboard_sequence++;
		vb2_buffer_done(vb, VB2_BUF_STATE_DONE);
	}
	mutex_unlock(&testboard_buffer_lock);

	return ret;
}

static void testboard_return_buffers(enum vb2_buffer_state state)
{
	struct testboard_buffer *buf;

	mutex_lock(&testboard_buffer_lock);
	while ((buf = testboard_take_buffer()))
		vb2_buffer_done(&buf->vb.vb2_buf, state);
	mutex_unlock(&testboard_buffer_lock);
}

static int testboard_queue_setup(struct vb2_queue *q, unsigned int *buffers,
				 unsigned int *planes, unsigned int sizes[],
				 struct device *devs[])
{
	*planes = 1;
	sizes[0] = testboard_pix.sizeimage;
	return 0;
}

static void testboard_buf_queue(struct vb2_buffer *vb)
{
	struct testboard_buffer *buf;

	buf = container_of(to_vb2_v4l2_buffer(vb), typeof(*buf), vb);
	mutex_lock(&testboard_buffer_lock);
	list_add_tail(&buf->list, &testboard_buffers);
	mutex_unlock(&testboard_buffer_lock);
}

static int testboard_start_streaming(struct vb2_queue *q, unsigned int count)
{
	struct testboard_message message = {
		.op = TESTBOARD_START,
		.value = testboard_bits,
		.width = testboard_pix.width,
		.height = testboard_pix.height,
		.stride = testboard_pix.bytesperline,
	};
	int ret;

	ret = testboard_call(&message, NULL, NULL, 0) ?:
	      v4l2_subdev_call(testboard_source, video, s_stream, 1);
	if (ret)
		testboard_return_buffers(VB2_BUF_STATE_QUEUED);

	return ret;
}

static void testboard_stop_streaming(struct vb2_queue *q)
{
	struct testboard_message message = { .op = TESTBOARD_STOP };

	v4l2_subdev_call(testboard_source, video, s_stream, 0);
	testboard_call(&message, NULL, NULL, 0);
	testboard_return_buffers(VB2_BUF_STATE_ERROR);
}

static const struct vb2_ops testboard_vb2_ops = {
	.queue_setup = testboard_queue_setup,
	.buf_queue = testboard_buf_queue,
	.start_streaming = testboard_start_streaming,
	.stop_streaming = testboard_stop_streaming,
	.wait_prepare = vb2_ops_wait_prepare,
	.wait_finish = vb2_ops_wait_finish,
};

static struct vb2_queue testboard_queue = {
	.type = V4L2_BUF_TYPE_VIDEO_CAPTURE,
	.io_modes = VB2_MMAP,
	.buf_struct_size = sizeof(struct testboard_buffer),
	.ops = &testboard_vb2_ops,
	.mem_ops = &vb2_vmalloc_memops,
	.timestamp_flags = V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC,
	.lock = &testboard_ioctl_lock,
};

static int testboard_querycap(struct file *file, void *priv,
			      struct v4l2_capability *cap)
{
	strscpy(cap->driver, "testboard", sizeof(cap->driver));
	strscpy(cap->card, "Raw receiver", sizeof(cap->card));
	return 0;
}

static int testboard_g_fmt(struct file *file, void *priv, struct v4l2_format *f)
{
	f->fmt.pix = testboard_pix;
	return 0;
}

static int testboard_set_format(u32 fourcc, u32 width, u32 height)
{
	const struct testboard_format *format = testboard_formats;
	struct v4l2_subdev_format bus = { .which = V4L2_SUBDEV_FORMAT_ACTIVE };
	struct v4l2_pix_format *pix = &testboard_pix;
	unsigned int i;
	int ret;

	for (i = 0; i < ARRAY_SIZE(testboard_formats); i++)
		if (testboard_formats[i].fourcc == fourcc)
			format = &testboard_formats[i];

	bus.format.code = format->code;
	bus.format.width = width;
	bus.format.height = height;
	ret = v4l2_subdev_call(testboard_source, pad, set_fmt, NULL, &bus);
	if (ret || bus.format.code != format->code)
		return ret ?: -EPIPE;

	v4l2_fill_pix_format(pix, &bus.format);
	pix->pixelformat = format->fourcc;
	pix->bytesperline = ALIGN(pix->width * DIV_ROUND_UP(format->bits, 8),
				  TESTBOARD_ALIGNMENT);
	pix->sizeimage = pix->bytesperline * pix->height;
	testboard_bits = format->bits;
	return 0;
}

static int testboard_s_fmt(struct file *file, void *priv, struct v4l2_format *f)
{
	if (vb2_is_busy(&testboard_queue))
		return -EBUSY;

	return testboard_set_format(f->fmt.pix.pixelformat, f->fmt.pix.width,
				    f->fmt.pix.height) ?:
	       testboard_g_fmt(file, priv, f);
}

static const struct v4l2_ioctl_ops testboard_ioctl_ops = {
	.vidioc_querycap = testboard_querycap,
	.vidioc_g_fmt_vid_cap = testboard_g_fmt,
	.vidioc_s_fmt_vid_cap = testboard_s_fmt,
	.vidioc_reqbufs = vb2_ioctl_reqbufs,
	.vidioc_querybuf = vb2_ioctl_querybuf,
	.vidioc_qbuf = vb2_ioctl_qbuf,
	.vidioc_dqbuf = vb2_ioctl_dqbuf,
	.vidioc_streamon = vb2_ioctl_streamon,
	.vidioc_streamoff = vb2_ioctl_streamoff,
};

static const struct v4l2_file_operations testboard_video_fops = {
	.owner = THIS_MODULE,
	.open = v4l2_fh_open,
	.release = vb2_fop_release,
	.poll = vb2_fop_poll,
	.mmap = vb2_fop_mmap,
	.unlocked_ioctl = video_ioctl2,
};

static struct video_device testboard_video = {
	.name = "testboard",
	.fops = &testboard_video_fops,
	.ioctl_ops = &testboard_ioctl_ops,
	.release = video_device_release_empty,
	.device_caps = V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_STREAMING,
	.v4l2_dev = &testboard_v4l2,
	.queue = &testboard_queue,
	.lock = &testboard_ioctl_lock,
};

static int testboard_complete(struct v4l2_async_notifier *notifier)
{
	testboard_source = list_first_entry(&testboard_v4l2.subdevs,
					    struct v4l2_subdev, list);

	return testboard_set_format(0, 0, 0) ?:
	       video_register_device(&testboard_video, VFL_TYPE_VIDEO,
				     TESTBOARD_NODE);
}

static const struct v4l2_async_notifier_operations testboard_notifier_ops = {
	.complete = testboard_complete,
};

static struct v4l2_async_notifier testboard_notifier = {
	.ops = &testboard_notifier_ops,
};

static int testboard_await(struct fwnode_handle *source)
{
	struct v4l2_async_notifier *notifier = &testboard_notifier;
	void *added;

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 6, 0)
	v4l2_async_nf_init(notifier);
	added = v4l2_async_nf_add_fwnode(notifier, source,
					 struct v4l2_async_subdev);
	return PTR_ERR_OR_ZERO(added) ?:
	       v4l2_async_nf_register(&testboard_v4l2, notifier);
#else
	v4l2_async_nf_init(notifier, &testboard_v4l2);
	added = v4l2_async_nf_add_fwnode(notifier, source,
					 struct v4l2_async_connection);
	return PTR_ERR_OR_ZERO(added) ?: v4l2_async_nf_register(notifier);
#endif
}

/* A software node stands in for the device tree's. */
int testboard_receiver_register(struct device *dev)
{
	struct platform_device_info source = {
		.name = "interline-bus",
		.id = PLATFORM_DEVID_NONE,
		.fwnode = fwnode_create_software_node(NULL, NULL),
	};

	return PTR_ERR_OR_ZERO(source.fwnode) ?:
	       PTR_ERR_OR_ZERO(platform_device_register_full(&source)) ?:
	       v4l2_device_register(dev, &testboard_v4l2) ?:
	       vb2_queue_init(&testboard_queue) ?:
	       testboard_await(source.fwnode);
}
