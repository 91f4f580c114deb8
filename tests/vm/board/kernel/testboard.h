/* SPDX-License-Identifier: GPL-2.0-only */
/* For tests: SPI, GPIO and a raw receiver, forwarded to the simulator. */

#ifndef TESTBOARD_H
#define TESTBOARD_H

#include <linux/device.h>

#include "protocol.h"

/* The reply replaces @message, and fills @in. -ENODEV with no simulator. */
int testboard_call(struct testboard_message *message, const void *out, void *in,
		   size_t size);

int testboard_ports_register(struct device *dev);
void testboard_ports_edge(void);

int testboard_receiver_register(struct device *dev);
int testboard_receiver_fill(const char __user *bytes, size_t size);

#endif
