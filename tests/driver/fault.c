// SPDX-License-Identifier: GPL-2.0 OR MIT
/* What a broken driver does, on request. */

#include <linux/delay.h>
#include <linux/kobject.h>
#include <linux/kthread.h>
#include <linux/nmi.h>
#include <linux/sched.h>
#include <linux/slab.h>
#include <linux/smp.h>

#include "testcam.h"

enum fault {
	NONE, SLEEP, SLEEP_KILLABLE, SLEEP_UNINTERRUPTIBLE, WEDGE, WARN_NOW, WARN_IN_WORKER,
	WARN_ON_RELEASE, FOREIGN_WARN, FOREIGN_WARN_ONCE, OOPS, PANIC, LOCKUP, UNREGISTER, LEAK,
};

static const char *const fault_names[] = {
	[NONE] = "none",
	[SLEEP] = "sleep",
	[SLEEP_KILLABLE] = "sleep-killable",
	[SLEEP_UNINTERRUPTIBLE] = "sleep-uninterruptible",
	[WEDGE] = "wedge",
	[WARN_NOW] = "warn",
	[WARN_IN_WORKER] = "warn-in-worker",
	[WARN_ON_RELEASE] = "warn-on-release",
	[FOREIGN_WARN] = "foreign-warn",
	[FOREIGN_WARN_ONCE] = "foreign-warn-once",
	[OOPS] = "oops",
	[PANIC] = "panic",
	[LOCKUP] = "lockup",
	[UNREGISTER] = "unregister",
	[LEAK] = "leak",
};

static int set_fault(const char *name, const struct kernel_param *param)
{
	int found = sysfs_match_string(fault_names, name);

	if (found < 0)
		return found;
	WRITE_ONCE(*(enum fault *)param->arg, found);
	return 0;
}

static int get_fault(char *text, const struct kernel_param *param)
{
	return sprintf(text, "%s\n", fault_names[*(enum fault *)param->arg]);
}

static const struct kernel_param_ops param_ops_fault_name = { .set = set_fault, .get = get_fault };
#define param_check_fault_name(name, p) __param_check(name, p, enum fault)

static enum fault fault[TESTCAM_MAX_INSTANCES];
module_param_array(fault, fault_name, NULL, 0644);
MODULE_PARM_DESC(fault, "what STREAMON does on a queue that is already streaming");

/* Variables, so that the compiler cannot see what is coming. */
static bool never;
static int *nowhere;
static DECLARE_WAIT_QUEUE_HEAD(nobody_wakes);

static noinline int testcam_sleep(enum fault how)
{
	if (how == SLEEP)
		return wait_event_interruptible(nobody_wakes, READ_ONCE(never));
	if (how == SLEEP_KILLABLE)
		return wait_event_killable(nobody_wakes, READ_ONCE(never));
	wait_event(nobody_wakes, READ_ONCE(never));
	return 0;
}

static void testcam_warn_once(struct work_struct *work)
{
	WARN_ON_ONCE(!READ_ONCE(never));
}

static DECLARE_WORK(warning, testcam_warn_once);

/*
 * Stands in for another subsystem. The thread runs no code of this module: it is kobject_get() or
 * kobject_put(), which warn about an object that was never initialized and then count as usual.
 */
static void warn_elsewhere(void *function)
{
	struct kobject object = { .name = "foreign", .kref = KREF_INIT(2) };

	if (IS_ERR(kthread_run(function, &object, "foreign")))
		return;
	while (kref_read(&object.kref) == 2)
		msleep(10);
}

static bool warned_elsewhere;

/* Halting looks the same from outside as spinning, and costs the host nothing. */
static void stop_this_processor(void *unused)
{
	local_irq_disable();
	while (!READ_ONCE(never)) {
		touch_nmi_watchdog();
		asm volatile("hlt");
	}
}

/* Called with the device's lock. Returns what STREAMON is to return, if it ever does. */
int testcam_misbehave(struct testcam *cam, struct testcam_handle *handle)
{
	enum fault chosen = READ_ONCE(fault[cam->instance]);
	int err = 0;

	switch (chosen) {
	case NONE:
		break;
	case SLEEP:
	case SLEEP_KILLABLE:
	case SLEEP_UNINTERRUPTIBLE:
		mutex_unlock(&cam->lock);
		err = testcam_sleep(chosen);
		mutex_lock(&cam->lock);
		break;
	case WEDGE:
		err = testcam_sleep(chosen);
		break;
	case WARN_NOW:
		WARN(1, "testcam: warning, as requested\n");
		break;
	case WARN_IN_WORKER:
		schedule_work(&warning);
		flush_work(&warning);
		break;
	case WARN_ON_RELEASE:
		handle->warn_on_release = true;
		break;
	case FOREIGN_WARN:
		warn_elsewhere(kobject_put);
		break;
	case FOREIGN_WARN_ONCE:
		if (!xchg(&warned_elsewhere, true))
			warn_elsewhere(kobject_get);
		break;
	case OOPS:
		WRITE_ONCE(*READ_ONCE(nowhere), 1);
		break;
	case PANIC:
		panic("testcam: panic, as requested");
	case LOCKUP:
		preempt_disable();
		smp_call_function(stop_this_processor, NULL, false);
		stop_this_processor(NULL);
		preempt_enable();
		break;
	case UNREGISTER:
		mutex_unlock(&cam->lock);
		testcam_unplug(cam);
		mutex_lock(&cam->lock);
		err = -ENODEV;
		break;
	case LEAK:
		if (!kasprintf(GFP_KERNEL, "lost by instance %d", cam->instance))
			err = -ENOMEM;
		break;
	}
	return err;
}
