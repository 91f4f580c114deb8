// SPDX-License-Identifier: GPL-2.0-only
/*
 * Interline: whether a camera has a daemon, and what follows when it has not
 */

#include <linux/jiffies.h>
#include <linux/module.h>

#include "interline.h"

/* Below the ten seconds after which Chromium and OpenCV give up. */
static unsigned int interline_timeout_ms = 8000;
module_param_named(timeout_ms, interline_timeout_ms, uint, 0644);
MODULE_PARM_DESC(timeout_ms,
		 "How long a stream waits for a daemon that is gone or silent (default 8000, at least 2000)");

/* In jiffies. */
unsigned long interline_link_timeout(void)
{
	return msecs_to_jiffies(max(READ_ONCE(interline_timeout_ms), 2000U));
}

/* In jiffies, or 0 if the daemon's time is up. */
static unsigned long interline_time_left(struct interline_camera *cam)
{
	unsigned long waited = jiffies - cam->last_heard;
	unsigned long timeout = interline_link_timeout();

	lockdep_assert_held(&cam->lock);

	/* It is frozen, with all other tasks. */
	if (cam->state.sleeping)
		return timeout;

	return waited < timeout ? timeout - waited : 0;
}

static void interline_watch(struct interline_camera *cam, unsigned long delay)
{
	lockdep_assert_held(&cam->lock);

	if (!cam->unbound)
		mod_delayed_work(system_freezable_wq, &cam->watchdog, delay);
}

static bool interline_node_open(struct interline_camera *cam)
{
	unsigned long flags;
	bool open;

	spin_lock_irqsave(&cam->vdev.fh_lock, flags);
	open = !list_empty(&cam->vdev.fh_list);
	spin_unlock_irqrestore(&cam->vdev.fh_lock, flags);

	return open;
}

static void interline_watchdog(struct work_struct *work)
{
	struct interline_camera *cam =
		container_of(work, struct interline_camera, watchdog.work);
	const char *cause;
	unsigned long left;
	u32 stream;

	mutex_lock(&cam->lock);
	stream = cam->state.stream;
	cause = cam->session ? "the daemon does not answer" :
			       "the daemon is gone";
	left = interline_time_left(cam);
	if (left) {
		/* An idle daemon may be as silent as it likes. */
		if (stream || !cam->session)
			interline_watch(cam, left);
	} else if (cam->retired && !cam->session) {
		/* A node that is still open is looked at again. */
		interline_watch(cam, HZ);
		interline_remove_abandoned();
	}
	mutex_unlock(&cam->lock);

	if (!left)
		interline_queue_fail(cam, stream, cause);
}

void interline_link_init(struct interline_camera *cam)
{
	INIT_DELAYED_WORK(&cam->watchdog, interline_watchdog);
	cam->last_heard = jiffies;
}

int interline_link_connect(struct interline_camera *cam,
			   struct interline_session *session)
{
	int ret = 0;

	mutex_lock(&cam->lock);
	if (cam->unbound) {
		ret = -ENODEV;
	} else {
		cam->session = session;
		cam->last_heard = jiffies;
		cam->retired = false;
		cam->resumed = true;
		interline_link_notify(cam);
	}
	mutex_unlock(&cam->lock);

	return ret;
}

void interline_link_disconnect(struct interline_camera *cam)
{
	mutex_lock(&cam->lock);
	interline_queue_recall(cam);
	cam->session = NULL;
	cam->last_heard = jiffies;
	interline_watch(cam, interline_link_timeout());
	mutex_unlock(&cam->lock);
}

void interline_link_unbind(struct interline_camera *cam)
{
	mutex_lock(&cam->lock);
	WRITE_ONCE(cam->unbound, true);
	interline_link_notify(cam);
	mutex_unlock(&cam->lock);

	cancel_delayed_work_sync(&cam->watchdog);
}

/*
 * A stream may start while the daemon is restarting, since Chromium restarts
 * its own after a second without frames. That buys the daemon no more time.
 */
int interline_link_expect_frames(struct interline_camera *cam)
{
	unsigned long left;

	if (cam->session)
		cam->last_heard = jiffies;

	left = interline_time_left(cam);
	if (!left)
		return -ENODEV;

	interline_watch(cam, left);
	return 0;
}

void interline_link_notify(struct interline_camera *cam)
{
	lockdep_assert_held(&cam->lock);

	WRITE_ONCE(cam->state.changed, true);
	if (cam->session)
		wake_up_interruptible(&cam->session->wait);
}

void interline_link_get_state(struct interline_camera *cam,
			      struct interline_state *state)
{
	mutex_lock(&cam->lock);
	*state = cam->state;
	cam->state.controls[INTERLINE_CTRL_SOFTWARE_TRIGGER] = 0;
	WRITE_ONCE(cam->state.changed, false);
	cam->last_heard = jiffies;
	mutex_unlock(&cam->lock);
}

void interline_link_retire(struct interline_camera *cam)
{
	mutex_lock(&cam->lock);
	cam->retired = true;
	mutex_unlock(&cam->lock);
}

bool interline_link_connected(struct interline_camera *cam)
{
	bool connected;

	mutex_lock(&cam->lock);
	connected = cam->session;
	mutex_unlock(&cam->lock);

	return connected;
}

bool interline_link_abandoned(struct interline_camera *cam)
{
	bool left;

	mutex_lock(&cam->lock);
	left = cam->retired && !cam->session && !interline_time_left(cam);
	mutex_unlock(&cam->lock);

	return left && !interline_node_open(cam);
}
