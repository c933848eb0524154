// SPDX-License-Identifier: GPL-2.0 OR MIT
/* read() and poll(), written from the specification and not with videobuf2's emulation. */

#include <linux/slab.h>
#include <linux/uaccess.h>

#include "testcam.h"

#define BYTE_STREAM_REST_MS 400

static void drop_frame(struct testcam_handle *reader, unsigned int index)
{
	reader->waiting--;
	memmove(&reader->frames[index], &reader->frames[index + 1],
		(reader->waiting - index) * sizeof(reader->frames[0]));
	if (!index)
		reader->offset = 0;
}

/* Called with the frame lock. */
void testcam_give_readers(struct testcam_node *node, struct testcam_frame frame)
{
	struct testcam_handle *reader;

	list_for_each_entry(reader, &node->readers, reading) {
		/* A frame that is half read is never overwritten. */
		unsigned int oldest = reader->offset ? 1 : 0;

		if (reader->waiting == node->read_buffers &&
		    node->cam->personality->drops_oldest && oldest < reader->waiting)
			drop_frame(reader, oldest);
		if (reader->waiting < node->read_buffers)
			reader->frames[reader->waiting++] = frame;
	}
	if (!list_empty(&node->readers))
		wake_up_all(&node->queue.done_wq);
}

void testcam_fail_readers(struct testcam_node *node)
{
	struct testcam_handle *reader;

	mutex_lock(&node->frame_lock);
	list_for_each_entry(reader, &node->readers, reading)
		reader->failed = true;
	mutex_unlock(&node->frame_lock);
	wake_up_all(&node->queue.done_wq);
}

static int start_reading(struct testcam_node *node, struct testcam_handle *handle)
{
	bool first;
	int err = 0;

	if (mutex_lock_interruptible(&node->cam->lock))
		return -ERESTARTSYS;
	first = list_empty(&node->readers);
	if (!list_empty(&handle->reading))
		goto unlock;
	if (vb2_is_busy(&node->queue) || (!first && !node->cam->personality->many_readers)) {
		err = -EBUSY;
		goto unlock;
	}
	if (node->cam->personality->byte_stream && time_before(jiffies, node->cam->ready_at)) {
		err = -EIO;
		goto unlock;
	}
	if (first && node->fail_next_start) {
		node->fail_next_start = false;
		err = -EIO;
		goto unlock;
	}
	mutex_lock(&node->frame_lock);
	list_add_tail(&handle->reading, &node->readers);
	mutex_unlock(&node->frame_lock);
	if (first) {
		node->queue.owner = &node->read_owner;
		testcam_start_clock(node);
	}
unlock:
	mutex_unlock(&node->cam->lock);
	return err;
}

/* Called with the device's lock. */
void testcam_stop_reading(struct testcam_node *node, struct testcam_handle *handle)
{
	if (list_empty(&handle->reading))
		return;
	mutex_lock(&node->frame_lock);
	list_del_init(&handle->reading);
	mutex_unlock(&node->frame_lock);
	if (list_empty(&node->readers)) {
		testcam_stop_clock(node);
		node->queue.owner = NULL;
		node->cam->ready_at = jiffies + msecs_to_jiffies(BYTE_STREAM_REST_MS);
	}
}

static __poll_t readiness(struct testcam_node *node, struct testcam_handle *reader)
{
	if (READ_ONCE(reader->failed) || !video_is_registered(&node->vdev))
		return EPOLLERR;
	return READ_ONCE(reader->waiting) ? EPOLLIN | EPOLLRDNORM : 0;
}

static int fill_user(char __user *to, u8 fill, size_t count)
{
	void *bytes = kmalloc(count, GFP_KERNEL);
	int err;

	if (!bytes)
		return -ENOMEM;
	memset(bytes, fill, count);
	err = copy_to_user(to, bytes, count) ? -EFAULT : 0;
	kfree(bytes);
	return err;
}

/* Called with the frame lock. */
static ssize_t read_now(struct testcam_node *node, struct testcam_handle *reader,
			char __user *to, size_t count)
{
	struct testcam_frame *frame = &reader->frames[0];
	int err;

	if (!video_is_registered(&node->vdev))
		return -ENODEV;
	if (reader->failed) {
		reader->failed = false;
		reader->waiting = 0;
		reader->offset = 0;
		return -EIO;
	}
	if (!reader->waiting)
		return -EAGAIN;

	count = min_t(size_t, count, frame->size - reader->offset);
	err = fill_user(to, frame->fill, count);
	reader->offset += count;
	if (err || reader->offset == frame->size || node->cam->personality->short_read_ends_frame)
		drop_frame(reader, 0);
	return err ? err : (ssize_t)count;
}

ssize_t testcam_read(struct file *file, char __user *to, size_t count, loff_t *position)
{
	struct testcam_node *node = video_drvdata(file);
	struct testcam_handle *reader = testcam_handle(file);
	ssize_t result;

	if (!count)
		return 0;
	result = start_reading(node, reader);
	while (!result) {
		mutex_lock(&node->frame_lock);
		result = read_now(node, reader, to, count);
		while (node->cam->personality->byte_stream && result > 0 && result < count &&
		       reader->waiting && !reader->failed) {
			ssize_t more = read_now(node, reader, to + result, count - result);

			if (more < 0)
				break;
			result += more;
		}
		mutex_unlock(&node->frame_lock);
		if (result == -EAGAIN && !(file->f_flags & O_NONBLOCK))
			result = wait_event_interruptible(node->queue.done_wq,
							  readiness(node, reader));
	}
	return result;
}

__poll_t testcam_poll(struct file *file, poll_table *wait)
{
	struct testcam_node *node = video_drvdata(file);
	struct testcam_handle *handle = testcam_handle(file);
	/* This also joins done_wq, on which readers are woken too. */
	__poll_t streaming = vb2_fop_poll(file, wait);

	/* With no buffers allocated, waiting for data starts reading. */
	if (!(poll_requested_events(wait) & (EPOLLIN | EPOLLRDNORM)) || start_reading(node, handle))
		return streaming;
	return (streaming & EPOLLPRI) | readiness(node, handle);
}
