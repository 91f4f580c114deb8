/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Interline: a V4L2 camera whose frames come from a daemon
 */

#ifndef _INTERLINE_H
#define _INTERLINE_H

#include <linux/completion.h>
#include <linux/list.h>
#include <linux/mutex.h>
#include <linux/notifier.h>
#include <linux/wait.h>
#include <linux/workqueue.h>
#include <media/media-device.h>
#include <media/v4l2-ctrls.h>
#include <media/v4l2-dev.h>
#include <media/v4l2-device.h>
#include <media/videobuf2-v4l2.h>

#include "uapi/interline.h"

/* With two, a frame can be filled while read() copies the last. */
#define INTERLINE_READ_BUFFERS	2

/**
 * struct interline_session - an open file of the endpoint
 * @camera: set once, and holds a reference
 * @version: of the protocol that the daemon speaks
 * @mapping: where the window's mappings are listed
 * @scratch: what the window shows when it has no buffer
 * @wait: woken when the state changes or the camera goes
 */
struct interline_session {
	struct interline_camera *camera;
	u32 version;
	struct address_space *mapping;
	struct page *scratch;
	wait_queue_head_t wait;
};

struct interline_buffer {
	struct vb2_v4l2_buffer vb;
	struct list_head list;
	u8 *vaddr;
};

/**
 * struct interline_crop - a cluster of controls, or NULLs if there is no crop
 * @left: the first of the cluster
 * @top: in pixels of the array, like the others
 * @width: which the place gives way to
 * @height: likewise
 * @rect: their values, or the whole array
 * @moving: they are being set one by one, and the daemon must see no step
 */
struct interline_crop {
	struct v4l2_ctrl *left;
	struct v4l2_ctrl *top;
	struct v4l2_ctrl *width;
	struct v4l2_ctrl *height;
	struct v4l2_rect rect;
	bool moving;
};

/**
 * struct interline_choice - the latest choice of a format or an interval
 * @file: that made it, or NULL once that is closed
 * @before: the offer that it found
 * @streamed: it was made for a stream, and not as a setting for others
 */
struct interline_choice {
	struct file *file;
	const struct interline_offer *before;
	bool streamed;
};

/**
 * struct interline_camera - a capture node and its media device
 * @dev: the platform device. It is held until release, since it owns @desc
 * @desc: checked, and constant
 * @window_offset: of this camera's window in the endpoint
 * @v4l2_dev: counts the references to all of this
 * @mdev: the media device
 * @sensor: the entity that feeds @vdev
 * @sensor_pad: its source pad
 * @vdev: the capture node
 * @vdev_pad: its sink pad
 * @sleep_notifier: hears that the system is about to sleep
 * @rested: lets it
 * @mutex: serialises the node's ioctls, and guards all from here to @choice
 * @queue: the application's buffers
 * @offers: a copy of those in @desc, in which raw sizes may follow the crop
 * @binning: the value of that control, or 1
 * @raw_crop: likewise, or false
 * @offer: the current format and interval, among @offers. Its size never
 *	changes while there are buffers
 * @raw: what is appended to each picture, or NULL. The size of the buffers
 *	depends on it, so it never changes while there are any
 * @choice: how it came to be
 * @ctrl_handler: its lock guards all from here to @reporting
 * @ctrls: by &enum interline_control, with NULL for those not offered
 * @crop: more controls
 * @layout: a cluster of those @ctrls that choose among the offers
 * @last_white: the number of the latest press of the white balance button
 * @mode_menu: the items of the readout menu
 * @reporting: controls are being set from a frame, which is no news to the
 *	daemon
 * @lock: guards all below. The window's fault handler takes it, so user memory
 *	is never touched under it
 * @session: the attached daemon, or NULL
 * @state: what the daemon is to do
 * @last_stream: the number given to the latest stream. It changes under the
 *	lock of @ctrl_handler too
 * @buffers: queued, and not yet lent
 * @lent: the buffer in the window, or NULL
 * @image_size: of the stream's frames
 * @started: the stream has had a frame
 * @resumed: the daemon has changed since that frame
 * @sequence: of that frame
 * @timestamp: of that frame, or else of the stream's start
 * @last_heard: in jiffies, when the daemon's time last began to run
 * @watchdog: acts when that time is up
 * @retired: the last daemon stopped on purpose
 * @unbound: the nodes are gone
 *
 * Locks nest in this order: @mutex, the lock of @ctrl_handler, @lock.
 */
struct interline_camera {
	struct device *dev;
	const struct interline_description *desc;
	loff_t window_offset;

	struct v4l2_device v4l2_dev;
	struct media_device mdev;
	struct media_entity sensor;
	struct media_pad sensor_pad;
	struct video_device vdev;
	struct media_pad vdev_pad;
	struct notifier_block sleep_notifier;
	struct completion rested;

	struct mutex mutex; /* see above */
	struct vb2_queue queue;
	struct interline_offer *offers;
	u32 binning;
	bool raw_crop;
	const struct interline_offer *offer;
	const struct interline_offer *raw;
	struct interline_choice choice;

	struct v4l2_ctrl_handler ctrl_handler;
	struct v4l2_ctrl *ctrls[INTERLINE_NUM_CTRLS];
	struct interline_crop crop;
	struct v4l2_ctrl *layout[3];
	u32 last_white;
	const char *mode_menu[INTERLINE_MAX_MODES + 2];
	bool reporting;

	struct mutex lock; /* see above */
	struct interline_session *session;
	struct interline_state state;
	u32 last_stream;
	struct list_head buffers;
	struct interline_buffer *lent;
	u32 image_size;
	bool started;
	bool resumed;
	u32 sequence;
	u64 timestamp;
	unsigned long last_heard;
	struct delayed_work watchdog;
	bool retired;
	bool unbound;
};

/* interline-core.c */
int interline_attach(struct interline_session *session, u32 version,
		     const struct interline_description *desc);
void interline_remove_abandoned(void);

/* interline-capture.c */
int interline_capture_register(struct interline_camera *cam);

/* interline-controls.c */
bool interline_controls_valid(const struct interline_description *desc);
int interline_controls_init(struct interline_camera *cam);
void interline_controls_report(struct interline_camera *cam,
			       const struct interline_done *done);
void interline_controls_start(struct interline_camera *cam);
int interline_controls_missed(struct interline_camera *cam,
			      const struct interline_missed *missed);

/* interline-crop.c */
void interline_crop_init(struct interline_camera *cam);
void interline_crop_size_offers(struct interline_camera *cam);
struct v4l2_rect interline_crop_shown(const struct interline_camera *cam);
int interline_g_selection(struct file *file, void *priv,
			  struct v4l2_selection *sel);
int interline_s_selection(struct file *file, void *priv,
			  struct v4l2_selection *sel);

/* interline-endpoint.c */
int interline_endpoint_register(void);
void interline_endpoint_unregister(void);

/* interline-formats.c */
bool interline_offer_valid(const struct interline_offer *offer);
bool interline_offer_is_raw(const struct interline_offer *offer);
void interline_offer_to_format(const struct interline_offer *offer,
			       struct v4l2_pix_format *pix);
u32 interline_offer_size(const struct interline_offer *offer);
u32 interline_buffer_size(const struct interline_offer *offer,
			  const struct interline_offer *raw);
u64 interline_interval_ns(const struct v4l2_fract *interval);
u32 interline_max_crop_height(const struct interline_camera *cam,
			      const struct interline_offer *offer);
u32 interline_binnings(const struct interline_description *desc, u32 mode);
const struct interline_offer *
interline_offer_for_crop(const struct interline_camera *cam,
			 const struct interline_offer *offer);

enum interline_detail {
	INTERLINE_BY_FORMAT,
	INTERLINE_BY_SIZE,
	INTERLINE_BY_INTERVAL,
};

bool interline_offers_alike(const struct interline_offer *a,
			    const struct interline_offer *b,
			    enum interline_detail detail);
const struct interline_offer *
interline_enum_offers(const struct interline_camera *cam,
		      const struct interline_offer *like,
		      enum interline_detail detail, u32 index);
const struct interline_offer *
interline_nearest_format(const struct interline_camera *cam, u32 mode,
			 const struct v4l2_pix_format *pix);
const struct interline_offer *
interline_nearest_interval(const struct interline_camera *cam,
			   const struct interline_offer *like,
			   const struct v4l2_fract *interval);
const struct interline_offer *
interline_default_offer(const struct interline_camera *cam, u32 mode);
const struct interline_offer *
interline_find_offer(const struct interline_camera *cam, u32 mode,
		     const struct interline_offer *like);

static inline u32
interline_offer_binning(const struct interline_description *desc, u32 index)
{
	return desc->binnings[index] ?: 1;
}

static inline u32 interline_forced_mode(const struct interline_camera *cam)
{
	/* Controls are set under cam->mutex, which all callers hold. */
	return cam->ctrls[INTERLINE_CTRL_READOUT_MODE]->cur.val;
}

/* interline-link.c */
unsigned long interline_link_timeout(void);
void interline_link_init(struct interline_camera *cam);
int interline_link_connect(struct interline_camera *cam,
			   struct interline_session *session);
void interline_link_disconnect(struct interline_camera *cam);
void interline_link_unbind(struct interline_camera *cam);
int interline_link_expect_frames(struct interline_camera *cam);
void interline_link_notify(struct interline_camera *cam);
void interline_link_get_state(struct interline_camera *cam,
			      struct interline_state *state);
void interline_link_retire(struct interline_camera *cam);
bool interline_link_connected(struct interline_camera *cam);
bool interline_link_abandoned(struct interline_camera *cam);

/* interline-queue.c */
int interline_queue_init(struct interline_camera *cam);
int interline_queue_take(struct interline_camera *cam,
			 struct interline_take *take);
int interline_queue_done(struct interline_camera *cam,
			 const struct interline_done *done);
int interline_queue_fail(struct interline_camera *cam, u32 stream,
			 const char *cause);
void interline_queue_recall(struct interline_camera *cam);

/* interline-sleep.c */
int interline_sleep_register(struct interline_camera *cam);
void interline_sleep_unregister(struct interline_camera *cam);
void interline_sleep_rested(struct interline_camera *cam);

/* interline-window.c */
int interline_window_init(struct interline_camera *cam);
int interline_window_write_back(struct interline_camera *cam,
				const struct interline_buffer *buf,
				size_t size);
bool interline_window_can_show(const void *vaddr);
void interline_window_show(struct interline_camera *cam,
			   struct interline_buffer *buf);
int interline_window_mmap(struct interline_session *session,
			  struct vm_area_struct *vma);

#endif /* _INTERLINE_H */
