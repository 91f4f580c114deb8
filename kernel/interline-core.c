// SPDX-License-Identifier: GPL-2.0-only
/*
 * Interline: the module, and the lives of its cameras
 *
 * Each camera is a platform device, made when a daemon first describes it and
 * with that description as its platform data. It outlives the daemon, so that
 * the next one can carry on. Its memory outlives unbinding, until the last file
 * is closed.
 */

#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/slab.h>
#include <linux/version.h>

#include "interline.h"

static struct platform_device *interline_devices[INTERLINE_MAX_CAMERAS];
/* Guards the array, and makes attaching atomic. Taken before any other lock. */
static DEFINE_MUTEX(interline_devices_lock);

static void interline_release(struct v4l2_device *v4l2_dev)
{
	struct interline_camera *cam =
		container_of(v4l2_dev, struct interline_camera, v4l2_dev);

	v4l2_ctrl_handler_free(&cam->ctrl_handler);
	kvfree(cam->offers);
	media_device_cleanup(&cam->mdev);
	mutex_destroy(&cam->lock);
	mutex_destroy(&cam->mutex);
	put_device(cam->dev);
	kfree(cam);
}

static void interline_media_init(struct interline_camera *cam)
{
	struct media_device *mdev = &cam->mdev;

	mdev->dev = cam->dev;
	strscpy(mdev->model, cam->desc->model, sizeof(mdev->model));
	strscpy(mdev->serial, cam->desc->name, sizeof(mdev->serial));
	media_device_init(mdev);
	cam->v4l2_dev.mdev = mdev;
}

static int interline_media_register(struct interline_camera *cam)
{
	int ret;

	cam->sensor.name = cam->desc->model;
	cam->sensor.function = MEDIA_ENT_F_CAM_SENSOR;
	cam->sensor_pad.flags = MEDIA_PAD_FL_SOURCE;
	ret = media_entity_pads_init(&cam->sensor, 1, &cam->sensor_pad);
	if (ret)
		return ret;

	ret = media_device_register_entity(&cam->mdev, &cam->sensor);
	if (ret)
		return ret;

	ret = media_create_pad_link(&cam->sensor, 0, &cam->vdev.entity, 0,
				    MEDIA_LNK_FL_ENABLED |
				    MEDIA_LNK_FL_IMMUTABLE);
	if (ret)
		goto err_unregister_sensor;

	ret = media_device_register(&cam->mdev);
	if (ret)
		goto err_unregister_sensor;

	return 0;

err_unregister_sensor:
	media_device_unregister_entity(&cam->sensor);
	return ret;
}

static int interline_probe(struct platform_device *pdev)
{
	struct interline_camera *cam;
	int ret;

	if (!dev_get_platdata(&pdev->dev))
		return -ENODEV;

	cam = kzalloc(sizeof(*cam), GFP_KERNEL);
	if (!cam)
		return -ENOMEM;

	ret = v4l2_device_register(&pdev->dev, &cam->v4l2_dev);
	if (ret) {
		kfree(cam);
		return ret;
	}

	cam->v4l2_dev.release = interline_release;
	cam->dev = get_device(&pdev->dev);
	cam->desc = dev_get_platdata(&pdev->dev);
	cam->window_offset = (loff_t)pdev->id * INTERLINE_MAX_IMAGE_SIZE;
	mutex_init(&cam->mutex);
	mutex_init(&cam->lock);
	interline_link_init(cam);
	interline_media_init(cam);

	ret = interline_window_init(cam);
	if (ret)
		goto err_put;

	cam->offers = kvcalloc(cam->desc->num_offers, sizeof(*cam->offers),
			       GFP_KERNEL);
	ret = cam->offers ? interline_controls_init(cam) : -ENOMEM;
	if (ret)
		goto err_put;

	ret = interline_sleep_register(cam);
	if (ret)
		goto err_put;

	ret = interline_capture_register(cam);
	if (ret)
		goto err_unregister_sleep;

	/* Last, since libcamera reads the graph as soon as it sees this. */
	ret = interline_media_register(cam);
	if (ret)
		goto err_unregister_capture;

	platform_set_drvdata(pdev, cam);
	return 0;

err_unregister_capture:
	vb2_video_unregister_device(&cam->vdev);
	interline_link_unbind(cam);
err_unregister_sleep:
	interline_sleep_unregister(cam);
err_put:
	v4l2_device_unregister(&cam->v4l2_dev);
	v4l2_device_put(&cam->v4l2_dev);
	return ret;
}

static void interline_remove(struct platform_device *pdev)
{
	struct interline_camera *cam = platform_get_drvdata(pdev);

	interline_sleep_unregister(cam);
	vb2_video_unregister_device(&cam->vdev);
	interline_link_unbind(cam);
	media_device_unregister(&cam->mdev);
	v4l2_device_unregister(&cam->v4l2_dev);
	v4l2_device_put(&cam->v4l2_dev);
}

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 11, 0)
static int interline_remove_compat(struct platform_device *pdev)
{
	interline_remove(pdev);
	return 0;
}
#else
#define interline_remove_compat interline_remove
#endif

static struct platform_driver interline_driver = {
	.probe = interline_probe,
	.remove = interline_remove_compat,
	.driver = {
		.name = INTERLINE_DRIVER_NAME,
		.probe_type = PROBE_FORCE_SYNCHRONOUS,
	},
};

static ssize_t serial_show(struct device *dev, struct device_attribute *attr,
			   char *buf)
{
	const struct interline_description *desc = dev_get_platdata(dev);

	return sysfs_emit(buf, "%s\n", desc->name);
}
static DEVICE_ATTR_RO(serial);

static struct attribute *interline_attrs[] = {
	&dev_attr_serial.attr,
	NULL
};
ATTRIBUTE_GROUPS(interline);

static int interline_add_device(int slot,
				const struct interline_description *desc)
{
	struct platform_device *pdev;
	int ret;

	pdev = platform_device_alloc(INTERLINE_DRIVER_NAME, slot);
	if (!pdev)
		return -ENOMEM;

	/* Not the driver's dev_groups, which come after the nodes' uevents. */
	pdev->dev.groups = interline_groups;
	ret = platform_device_add_data(pdev, desc, sizeof(*desc));
	if (ret)
		goto err_put;

	ret = platform_device_add(pdev);
	if (ret)
		goto err_put;

	interline_devices[slot] = pdev;
	return 0;

err_put:
	platform_device_put(pdev);
	return ret;
}

static void interline_del_device(int slot)
{
	platform_device_unregister(interline_devices[slot]);
	interline_devices[slot] = NULL;
}

/* Returns a new reference, or NULL if the slot is empty or unbound. */
static struct interline_camera *interline_get_camera(int slot)
{
	struct platform_device *pdev = interline_devices[slot];
	struct interline_camera *cam;

	if (!pdev)
		return NULL;

	device_lock(&pdev->dev);
	cam = platform_get_drvdata(pdev);
	if (cam)
		v4l2_device_get(&cam->v4l2_dev);
	device_unlock(&pdev->dev);

	return cam;
}

static bool interline_slot_is(int slot,
			      bool (*test)(struct interline_camera *cam))
{
	struct interline_camera *cam = interline_get_camera(slot);
	bool result;

	if (!cam)
		return false;

	result = test(cam);
	v4l2_device_put(&cam->v4l2_dev);
	return result;
}

/* The slot with that name, or else an empty one, or else one with no daemon. */
static int interline_find_slot(const char *name)
{
	const struct interline_description *desc;
	int slot;

	for (slot = 0; slot < INTERLINE_MAX_CAMERAS; slot++) {
		if (!interline_devices[slot])
			continue;
		desc = dev_get_platdata(&interline_devices[slot]->dev);
		if (!strcmp(desc->name, name))
			return slot;
	}

	for (slot = 0; slot < INTERLINE_MAX_CAMERAS; slot++)
		if (!interline_devices[slot])
			return slot;

	for (slot = 0; slot < INTERLINE_MAX_CAMERAS; slot++)
		if (!interline_slot_is(slot, interline_link_connected))
			return slot;

	return -ENOSPC;
}

/* Returns a reference to a camera with that description, old or new. */
static struct interline_camera *
interline_provide_camera(const struct interline_description *desc)
{
	struct interline_camera *cam;
	int slot, ret;

	slot = interline_find_slot(desc->name);
	if (slot < 0)
		return ERR_PTR(slot);

	if (interline_slot_is(slot, interline_link_connected))
		return ERR_PTR(-EBUSY);

	cam = interline_get_camera(slot);
	if (cam) {
		if (!memcmp(cam->desc, desc, sizeof(*desc)))
			return cam;
		v4l2_device_put(&cam->v4l2_dev);
	}

	interline_del_device(slot);
	ret = interline_add_device(slot, desc);
	if (ret)
		return ERR_PTR(ret);

	return interline_get_camera(slot) ?: ERR_PTR(-ENODEV);
}

int interline_attach(struct interline_session *session, u32 version,
		     const struct interline_description *desc)
{
	struct interline_camera *cam;
	int ret = -EBUSY;

	mutex_lock(&interline_devices_lock);
	if (session->camera)
		goto out_unlock;

	session->version = version;
	cam = interline_provide_camera(desc);
	if (IS_ERR(cam)) {
		ret = PTR_ERR(cam);
		goto out_unlock;
	}

	ret = interline_link_connect(cam, session);
	if (ret)
		v4l2_device_put(&cam->v4l2_dev);
	else
		/* Pairs with the load in interline_session_camera(). */
		smp_store_release(&session->camera, cam);

out_unlock:
	mutex_unlock(&interline_devices_lock);
	return ret;
}

static void interline_reap(struct work_struct *work)
{
	int slot;

	mutex_lock(&interline_devices_lock);
	for (slot = 0; slot < INTERLINE_MAX_CAMERAS; slot++)
		if (interline_slot_is(slot, interline_link_abandoned))
			interline_del_device(slot);
	mutex_unlock(&interline_devices_lock);
}

static DECLARE_WORK(interline_reaper, interline_reap);

/* Deferred, because removing a camera waits for its watchdog, our caller. */
void interline_remove_abandoned(void)
{
	schedule_work(&interline_reaper);
}

static int __init interline_init(void)
{
	int ret;

	ret = platform_driver_register(&interline_driver);
	if (ret)
		return ret;

	ret = interline_endpoint_register();
	if (ret)
		platform_driver_unregister(&interline_driver);

	return ret;
}

static void __exit interline_exit(void)
{
	int slot;

	interline_endpoint_unregister();
	/* This stops the watchdogs, so none can start the reaper again. */
	platform_driver_unregister(&interline_driver);
	cancel_work_sync(&interline_reaper);

	for (slot = 0; slot < INTERLINE_MAX_CAMERAS; slot++)
		interline_del_device(slot);
}

module_init(interline_init);
module_exit(interline_exit);

MODULE_DESCRIPTION("V4L2 camera whose frames come from the Interline daemon");
MODULE_LICENSE("GPL");
#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 13, 0)
MODULE_IMPORT_NS(DMA_BUF);
#else
MODULE_IMPORT_NS("DMA_BUF");
#endif
