// SPDX-License-Identifier: GPL-2.0-only
/*
 * Interline: the character device through which a daemon serves a camera
 *
 * The protocol is described in uapi/interline.h.
 */

#include <linux/ctype.h>
#include <linux/fs.h>
#include <linux/miscdevice.h>
#include <linux/module.h>
#include <linux/poll.h>
#include <linux/slab.h>
#include <linux/string.h>
#include <linux/uaccess.h>

#include "interline.h"

/*
 * Before version 3 of the protocol, the arrays were shorter. Each version has
 * also added to the end of some structures.
 */
#define INTERLINE_V2_CTRLS	INTERLINE_CTRL_BINNING
#define INTERLINE_V2_OFFERS	1024
#define INTERLINE_V2_DESC_HEAD \
	offsetof(struct interline_description, ranges[INTERLINE_V2_CTRLS])
#define INTERLINE_V1_STATE \
	offsetof(struct interline_state, controls[INTERLINE_V2_CTRLS])
#define INTERLINE_STATE_TAIL	offsetof(struct interline_state, sleeping)
#define INTERLINE_V2_STATE \
	(INTERLINE_V1_STATE + sizeof(struct interline_state) - \
	 INTERLINE_STATE_TAIL)
#define INTERLINE_V1_DONE	offsetof(struct interline_done, crop)
#define INTERLINE_V2_DONE	offsetof(struct interline_done, white)

#define INTERLINE_IOC_SIZED(cmd, size) \
	(((cmd) & ~IOCSIZE_MASK) | (size) << IOCSIZE_SHIFT)

static struct interline_camera *
interline_session_camera(struct interline_session *session)
{
	/* Pairs with the store in interline_attach(). */
	return smp_load_acquire(&session->camera);
}

static bool interline_text_valid(const char *text)
{
	size_t i, length = strnlen(text, INTERLINE_NAME_SIZE);

	for (i = 0; i < length; i++)
		if (!isascii(text[i]) || !isprint(text[i]))
			return false;

	return length && length < INTERLINE_NAME_SIZE;
}

/* udev makes file names from it. */
static bool interline_name_valid(const char *name)
{
	if (!interline_text_valid(name))
		return false;

	while (isalnum(*name) || *name == '_' || *name == '.' || *name == '-')
		name++;

	return !*name;
}

/* So whatever the crop, each format is on offer. */
static bool interline_crop_limit_valid(const struct interline_description *desc,
				       u32 index)
{
	const struct interline_offer *offer = &desc->offers[index];

	if (!desc->max_crop_heights[index])
		return true;

	return index &&
	       (desc->crop_steps[index] || !interline_offer_is_raw(offer)) &&
	       interline_offers_alike(offer, offer - 1, INTERLINE_BY_SIZE) &&
	       offer->field == offer[-1].field &&
	       offer->mode == offer[-1].mode &&
	       desc->binnings[index] == desc->binnings[index - 1] &&
	       desc->crop_steps[index] == desc->crop_steps[index - 1];
}

/* Whether it, or one before it, is on offer whenever its mode is not binned. */
static bool interline_serves_mode(const struct interline_description *desc,
				  u32 index)
{
	return interline_offer_binning(desc, index) == 1 &&
	       !(desc->controls & BIT(INTERLINE_CTRL_RAW_CROP) &&
		 interline_offer_is_raw(&desc->offers[index]));
}

static bool interline_modes_valid(const struct interline_description *desc)
{
	u64 used = 0;
	u32 i;

	if (!desc->num_modes || desc->num_modes > INTERLINE_MAX_MODES ||
	    desc->num_offers > INTERLINE_MAX_OFFERS)
		return false;

	for (i = 0; i < desc->num_offers; i++) {
		const struct interline_offer *offer = &desc->offers[i];

		if (offer->mode >= desc->num_modes ||
		    !interline_offer_valid(offer) ||
		    !interline_crop_limit_valid(desc, i) ||
		    desc->binnings[i] > INTERLINE_MAX_BINNING ||
		    (desc->crop_steps[i] && !interline_offer_is_raw(offer)))
			return false;
		if (interline_serves_mode(desc, i))
			used |= BIT_ULL(offer->mode);
	}

	for (i = 0; i < desc->num_modes; i++)
		if (!(used & BIT_ULL(i)) ||
		    !interline_text_valid(desc->modes[i]))
			return false;

	return true;
}

static bool interline_area_valid(const struct v4l2_area *area, u32 limit)
{
	return area->width && area->width <= limit &&
	       area->height && area->height <= limit;
}

static bool
interline_description_valid(const struct interline_description *desc)
{
	return interline_name_valid(desc->name) &&
	       interline_text_valid(desc->model) &&
	       interline_area_valid(&desc->pixel_array,
				    INTERLINE_MAX_DIMENSION) &&
	       desc->min_crop <= desc->pixel_array.width &&
	       desc->min_crop <= desc->pixel_array.height &&
	       interline_area_valid(&desc->pixel_size, S32_MAX) &&
	       interline_modes_valid(desc) &&
	       interline_controls_valid(desc);
}

static int interline_read_description(struct interline_description *desc,
				      const void __user *from, u32 version)
{
	size_t offers = INTERLINE_V2_OFFERS * sizeof(*desc->offers);
	size_t heights = INTERLINE_V2_OFFERS * sizeof(*desc->max_crop_heights);

	if (version == INTERLINE_PROTOCOL_VERSION)
		return copy_from_user(desc, from, sizeof(*desc)) ? -EFAULT : 0;

	if (copy_from_user(desc, from, INTERLINE_V2_DESC_HEAD))
		return -EFAULT;

	from += INTERLINE_V2_DESC_HEAD;
	if (copy_from_user(desc->offers, from, offers))
		return -EFAULT;

	if (version == 2 &&
	    copy_from_user(desc->max_crop_heights, from + offers, heights))
		return -EFAULT;

	return desc->controls >> INTERLINE_V2_CTRLS ? -EINVAL : 0;
}

static int interline_ioctl_attach(struct interline_session *session,
				  void __user *arg)
{
	struct interline_description *desc;
	struct interline_attach attach;
	int ret;

	if (copy_from_user(&attach, arg, sizeof(attach)))
		return -EFAULT;

	if (!attach.version || attach.version > INTERLINE_PROTOCOL_VERSION)
		return -EPROTO;

	desc = kvzalloc(sizeof(*desc), GFP_USER);
	if (!desc)
		return -ENOMEM;

	ret = interline_read_description(desc,
					 u64_to_user_ptr(attach.description),
					 attach.version);
	if (!ret && !interline_description_valid(desc))
		ret = -EINVAL;
	if (!ret)
		ret = interline_attach(session, attach.version, desc);
	kvfree(desc);
	if (ret)
		return ret;

	attach.node = session->camera->vdev.num;
	attach.window_offset = session->camera->window_offset;
	return copy_to_user(arg, &attach, sizeof(attach)) ? -EFAULT : 0;
}

static int interline_ioctl_g_state(struct interline_camera *cam,
				   void __user *arg, size_t size)
{
	struct interline_state state;
	u8 *bytes = (u8 *)&state;

	interline_link_get_state(cam, &state);
	if (size == INTERLINE_V2_STATE)
		memcpy(bytes + INTERLINE_V1_STATE, bytes + INTERLINE_STATE_TAIL,
		       INTERLINE_V2_STATE - INTERLINE_V1_STATE);

	return copy_to_user(arg, &state, size) ? -EFAULT : 0;
}

static int interline_ioctl_take(struct interline_camera *cam, void __user *arg)
{
	struct interline_take take;
	int ret;

	if (copy_from_user(&take, arg, sizeof(take)))
		return -EFAULT;

	ret = interline_queue_take(cam, &take);
	if (ret)
		return ret;

	return copy_to_user(arg, &take, sizeof(take)) ? -EFAULT : 0;
}

static int interline_ioctl_done(struct interline_camera *cam, void __user *arg,
				size_t size)
{
	struct interline_done done;

	if (copy_struct_from_user(&done, sizeof(done), arg, size))
		return -EFAULT;

	return interline_queue_done(cam, &done);
}

static int interline_ioctl_fail(struct interline_camera *cam, u32 __user *arg)
{
	u32 stream;

	if (get_user(stream, arg))
		return -EFAULT;

	return interline_queue_fail(cam, stream,
				    "the daemon gets no frames from the sensor");
}

static int interline_ioctl_missed(struct interline_camera *cam,
				  void __user *arg)
{
	struct interline_missed missed;

	if (copy_from_user(&missed, arg, sizeof(missed)))
		return -EFAULT;

	return interline_controls_missed(cam, &missed);
}

static long interline_endpoint_ioctl(struct file *file, unsigned int cmd,
				     unsigned long arg)
{
	struct interline_session *session = file->private_data;
	struct interline_camera *cam = interline_session_camera(session);
	void __user *argp = (void __user *)arg;

	if (cam && READ_ONCE(cam->unbound))
		return -ENODEV;

	if (cmd == INTERLINE_IOC_ATTACH)
		return interline_ioctl_attach(session, argp);

	if (!cam)
		return -ENOTTY;

	switch (cmd) {
	case INTERLINE_IOC_G_STATE:
	case INTERLINE_IOC_SIZED(INTERLINE_IOC_G_STATE, INTERLINE_V1_STATE):
	case INTERLINE_IOC_SIZED(INTERLINE_IOC_G_STATE, INTERLINE_V2_STATE):
		return interline_ioctl_g_state(cam, argp, _IOC_SIZE(cmd));
	case INTERLINE_IOC_TAKE:
		return interline_ioctl_take(cam, argp);
	case INTERLINE_IOC_DONE:
	case INTERLINE_IOC_SIZED(INTERLINE_IOC_DONE, INTERLINE_V1_DONE):
	case INTERLINE_IOC_SIZED(INTERLINE_IOC_DONE, INTERLINE_V2_DONE):
		return interline_ioctl_done(cam, argp, _IOC_SIZE(cmd));
	case INTERLINE_IOC_FAIL:
		return interline_ioctl_fail(cam, argp);
	case INTERLINE_IOC_MISSED:
		return interline_ioctl_missed(cam, argp);
	case INTERLINE_IOC_RETIRE:
		interline_link_retire(cam);
		return 0;
	case INTERLINE_IOC_RESTED:
		interline_sleep_rested(cam);
		return 0;
	default:
		return -ENOTTY;
	}
}

static __poll_t interline_endpoint_poll(struct file *file, poll_table *wait)
{
	struct interline_session *session = file->private_data;
	struct interline_camera *cam;

	poll_wait(file, &session->wait, wait);

	cam = interline_session_camera(session);
	if (!cam)
		return EPOLLERR;

	if (READ_ONCE(cam->unbound))
		return EPOLLIN | EPOLLRDNORM | EPOLLHUP;

	return READ_ONCE(cam->state.changed) ? EPOLLIN | EPOLLRDNORM : 0;
}

static int interline_endpoint_mmap(struct file *file,
				   struct vm_area_struct *vma)
{
	struct interline_session *session = file->private_data;

	if (!interline_session_camera(session))
		return -EINVAL;

	return interline_window_mmap(session, vma);
}

static int interline_endpoint_open(struct inode *inode, struct file *file)
{
	struct interline_session *session;

	session = kzalloc(sizeof(*session), GFP_KERNEL);
	if (!session)
		return -ENOMEM;

	session->scratch = alloc_page(GFP_USER | __GFP_ZERO);
	if (!session->scratch) {
		kfree(session);
		return -ENOMEM;
	}

	session->mapping = file->f_mapping;
	init_waitqueue_head(&session->wait);
	file->private_data = session;

	return nonseekable_open(inode, file);
}

/* Each mapping holds the file, so the window is unmapped by now. */
static int interline_endpoint_release(struct inode *inode, struct file *file)
{
	struct interline_session *session = file->private_data;
	struct interline_camera *cam = session->camera;

	if (cam) {
		interline_link_disconnect(cam);
		interline_sleep_rested(cam);
		v4l2_device_put(&cam->v4l2_dev);
	}

	__free_page(session->scratch);
	kfree(session);
	return 0;
}

static const struct file_operations interline_endpoint_fops = {
	.owner		= THIS_MODULE,
	.open		= interline_endpoint_open,
	.release	= interline_endpoint_release,
	.unlocked_ioctl	= interline_endpoint_ioctl,
	.compat_ioctl	= compat_ptr_ioctl,
	.poll		= interline_endpoint_poll,
	.mmap		= interline_endpoint_mmap,
};

static struct miscdevice interline_endpoint = {
	.minor	= MISC_DYNAMIC_MINOR,
	.name	= INTERLINE_DRIVER_NAME,
	.fops	= &interline_endpoint_fops,
	.mode	= 0600,
};

int interline_endpoint_register(void)
{
	return misc_register(&interline_endpoint);
}

void interline_endpoint_unregister(void)
{
	misc_deregister(&interline_endpoint);
}
