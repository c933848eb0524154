// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The frame clock, and streaming I/O: videobuf2, held to the text where it strays. */

#include <linux/dma-buf.h>
#include <linux/slab.h>
#include <media/videobuf2-vmalloc.h>

#include "testcam.h"

struct testcam_buffer {
	struct vb2_v4l2_buffer vb;
	struct list_head link;
};

static struct testcam_frame next_frame(struct testcam_node *node)
{
	struct testcam_frame frame = { ++node->fill, node->format.sizeimage };

	/* Neighbours always differ in size, and none fills its buffer. */
	if (node->cam->personality->compressed)
		frame.size = frame.size / 4 + frame.fill * 5 % 8 * (frame.size / 16 + 1);
	return frame;
}

static struct vb2_v4l2_buffer *take_buffer(struct testcam_node *node)
{
	struct testcam_buffer *buffer =
		list_first_entry_or_null(&node->buffers, struct testcam_buffer, link);

	if (!buffer)
		return NULL;
	list_del(&buffer->link);
	return &buffer->vb;
}

static void complete_buffer(struct testcam_node *node, struct vb2_v4l2_buffer *buffer)
{
	buffer->sequence = node->sequence;
	buffer->field = V4L2_FIELD_NONE;
	buffer->vb2_buf.timestamp = ktime_get_ns();
	vb2_buffer_done(&buffer->vb2_buf, VB2_BUF_STATE_DONE);
}

static void pass_frame(struct testcam_node *node)
{
	struct vb2_v4l2_buffer *buffer = take_buffer(node);

	if (!node->queue.is_output) {
		struct testcam_frame frame = next_frame(node);

		testcam_index_frame(node, frame);
		testcam_give_readers(node, frame);
		if (buffer) {
			memset(vb2_plane_vaddr(&buffer->vb2_buf, 0), frame.fill, frame.size);
			vb2_set_plane_payload(&buffer->vb2_buf, 0, frame.size);
		}
	}
	if (buffer)
		complete_buffer(node, buffer);
	node->sequence++;
}

static void schedule_tick(struct testcam_node *node)
{
	u64 now = ktime_get_ns(), interval = NSEC_PER_SEC / node->cam->fps;

	/* Keep to the nominal rate, but do not make up for a stall with a burst. */
	node->next_tick_ns = max(node->next_tick_ns + interval, now + interval / 2);
	queue_delayed_work(system_highpri_wq, &node->clock,
			   nsecs_to_jiffies(node->next_tick_ns - now));
}

static void tick(struct work_struct *work)
{
	struct testcam_node *node = container_of(work, struct testcam_node, clock.work);

	mutex_lock(&node->frame_lock);
	if (!node->starved)
		pass_frame(node);
	mutex_unlock(&node->frame_lock);
	schedule_tick(node);
}

void testcam_start_clock(struct testcam_node *node)
{
	v4l2_ctrl_grab(node->padding, true);
	node->sequence = 0;
	node->next_tick_ns = ktime_get_ns();
	schedule_tick(node);
}

void testcam_stop_clock(struct testcam_node *node)
{
	cancel_delayed_work_sync(&node->clock);
	v4l2_ctrl_grab(node->padding, false);
	mutex_lock(&node->frame_lock);
	node->index.read = node->index.written;
	node->index.offset = 0;
	mutex_unlock(&node->frame_lock);
}

static void return_buffers(struct testcam_node *node, enum vb2_buffer_state state)
{
	struct vb2_v4l2_buffer *buffer;

	mutex_lock(&node->frame_lock);
	while ((buffer = take_buffer(node)))
		vb2_buffer_done(&buffer->vb2_buf, state);
	mutex_unlock(&node->frame_lock);
}

static int queue_setup(struct vb2_queue *queue, unsigned int *count, unsigned int *planes,
		       unsigned int sizes[], struct device *allocators[])
{
	struct testcam_node *node = vb2_get_drv_priv(queue);

	if (node->cam->personality->little_memory && queue->memory == VB2_MEMORY_MMAP &&
	    !*planes)
		*count = min(*count, 3U);
	if (*planes)
		return *planes == 1 && sizes[0] >= node->format.sizeimage ? 0 : -EINVAL;
	*planes = 1;
	sizes[0] = node->format.sizeimage;
	return 0;
}

static int buf_out_validate(struct vb2_buffer *vb)
{
	to_vb2_v4l2_buffer(vb)->field = V4L2_FIELD_NONE;
	return 0;
}

static int buf_prepare(struct vb2_buffer *vb)
{
	struct testcam_node *node = vb2_get_drv_priv(vb->vb2_queue);

	/* What a DMA engine says that needs contiguous memory, which only its own is. */
	if (node->cam->personality->little_memory && vb->memory != VB2_MEMORY_MMAP &&
	    (vb->memory == VB2_MEMORY_USERPTR || !strstr(vb->planes[0].dbuf->exp_name, "videobuf2")))
		return -EINVAL;
	return vb2_plane_size(vb, 0) < node->format.sizeimage ? -EINVAL : 0;
}

static void buf_queue(struct vb2_buffer *vb)
{
	struct testcam_node *node = vb2_get_drv_priv(vb->vb2_queue);
	struct testcam_buffer *buffer = container_of(vb, struct testcam_buffer, vb.vb2_buf);

	mutex_lock(&node->frame_lock);
	list_add_tail(&buffer->link, &node->buffers);
	mutex_unlock(&node->frame_lock);
}

static int start_streaming(struct vb2_queue *queue, unsigned int count)
{
	struct testcam_node *node = vb2_get_drv_priv(queue);
	/* Something for --inject-faults to refuse. */
	void *descriptors = kzalloc(64, GFP_KERNEL);
	int err = node->fail_next_start ? -EIO : descriptors ? 0 : -ENOMEM;

	kfree(descriptors);
	if (err) {
		node->fail_next_start = false;
		return_buffers(node, VB2_BUF_STATE_QUEUED);
		return err;
	}
	testcam_start_clock(node);
	return 0;
}

static void stop_streaming(struct vb2_queue *queue)
{
	struct testcam_node *node = vb2_get_drv_priv(queue);

	testcam_stop_clock(node);
	return_buffers(node, VB2_BUF_STATE_ERROR);
}

static const struct vb2_ops queue_ops = {
	.queue_setup = queue_setup,
	.buf_out_validate = buf_out_validate,
	.buf_prepare = buf_prepare,
	.buf_queue = buf_queue,
	.start_streaming = start_streaming,
	.stop_streaming = stop_streaming,
#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 13, 0)
	.wait_prepare = vb2_ops_wait_prepare,
	.wait_finish = vb2_ops_wait_finish,
#endif
};

int testcam_init_queue(struct testcam_node *node, enum v4l2_buf_type type)
{
	struct vb2_queue *queue = &node->queue;

	INIT_LIST_HEAD(&node->buffers);
	INIT_DELAYED_WORK(&node->clock, tick);
	queue->type = type;
	queue->io_modes = VB2_MMAP | VB2_USERPTR;
	if (node->cam->personality->little_memory)
		queue->io_modes |= VB2_DMABUF;
	queue->ops = &queue_ops;
	queue->mem_ops = &vb2_vmalloc_memops;
	queue->drv_priv = node;
	queue->buf_struct_size = sizeof(struct testcam_buffer);
	queue->timestamp_flags = V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC;
	queue->lock = &node->cam->lock;
#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 8, 0)
	queue->min_queued_buffers = node->cam->personality->buffers_to_start;
#else
	queue->min_buffers_needed = node->cam->personality->buffers_to_start;
#endif
	return vb2_queue_init(queue);
}

int testcam_streamon(struct file *file, void *priv, enum v4l2_buf_type type)
{
	struct testcam_node *node = video_drvdata(file);
	struct vb2_queue *queue = &node->queue;

	if (type != queue->type)
		return -EINVAL;
	if (vb2_queue_is_busy(queue, file))
		return -EBUSY;
	if (vb2_is_streaming(queue))
		return testcam_misbehave(node->cam, testcam_handle(file));
	if (queue->is_output && !queue->queued_count)
		return -EINVAL;
	return vb2_streamon(queue, type);
}

/* videobuf2 keeps the pages until REQBUFS. Without an address, it pins them again at QBUF. */
static void unpin_user_pages_of(struct vb2_queue *queue)
{
	unsigned int i;

	for (i = 0; i < VB2_MAX_FRAME; i++) {
		struct vb2_buffer *vb = vb2_get_buffer(queue, i);

		if (!vb || !vb->planes[0].mem_priv)
			continue;
		queue->mem_ops->put_userptr(vb->planes[0].mem_priv);
		vb->planes[0].mem_priv = NULL;
		vb->planes[0].m.userptr = 0;
#ifdef CONFIG_VIDEO_ADV_DEBUG
		vb->cnt_mem_put_userptr++;
		vb->cnt_buf_cleanup++;
#endif
	}
}

int testcam_streamoff(struct file *file, void *priv, enum v4l2_buf_type type)
{
	struct testcam_node *node = video_drvdata(file);
	int err = vb2_ioctl_streamoff(file, priv, type);

	if (!err && node->queue.memory == VB2_MEMORY_USERPTR)
		unpin_user_pages_of(&node->queue);
	return err;
}
