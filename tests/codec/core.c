// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The nodes, their handles, and the table of pictures. */

#include <linux/crc32.h>
#include <linux/kernel_read_file.h>
#include <linux/vmalloc.h>
#include <media/videobuf2-vmalloc.h>

#include "testcodec.h"

#define PLAIN .raw = { V4L2_PIX_FMT_NV12, V4L2_PIX_FMT_NV21 }

static const struct personality personalities[] = {
	{ "decoder", PLAIN },
	{ "jpeg", PLAIN, .only_jpeg = true },
	{ "delayed", PLAIN, .delay = MOST_DELAY },
	{ "late-format", PLAIN, .late_format = true },
	{ "tiled", .raw = { V4L2_PIX_FMT_MT21C }, .needs_formats = true },
	{ "encoder", PLAIN, .only_jpeg = true, .encodes = true, .needs_formats = true },
};

static char *pictures;
module_param(pictures, charp, 0444);
MODULE_PARM_DESC(pictures, "the file that tests/guest/codec_table.py writes");

DEFINE_MUTEX(testcodec_lock);
static struct codec codecs[ARRAY_SIZE(personalities)];
static struct v4l2_device v4l2_dev = { .name = "testcodec" };
static struct v4l2_m2m_dev *m2m_dev;
static void *table;
static size_t table_size;

const struct record *testcodec_find(const void *data, size_t size)
{
	u32 crc = ~crc32_le(~0, data, size);
	const struct record *record;
	size_t at;

	for (at = 0; at + sizeof(*record) <= table_size; at += sizeof(*record) + record->length) {
		record = table + at;
		if (record->crc == crc)
			return record;
	}
	return NULL;
}

static int init_queue(struct context *ctx, struct vb2_queue *queue, u32 type)
{
	queue->type = type;
	queue->io_modes = VB2_MMAP;
	queue->drv_priv = ctx;
	queue->buf_struct_size = sizeof(struct v4l2_m2m_buffer);
	queue->ops = &testcodec_queue_ops;
	queue->mem_ops = &vb2_vmalloc_memops;
	queue->timestamp_flags = V4L2_BUF_FLAG_TIMESTAMP_COPY;
	queue->lock = &testcodec_lock;
	return vb2_queue_init(queue);
}

static int init_queues(void *ctx, struct vb2_queue *output, struct vb2_queue *capture)
{
	return init_queue(ctx, output, V4L2_BUF_TYPE_VIDEO_OUTPUT) ?:
	       init_queue(ctx, capture, V4L2_BUF_TYPE_VIDEO_CAPTURE);
}

static int open_node(struct file *file)
{
	struct context *ctx = kzalloc(sizeof(*ctx), GFP_KERNEL);
	struct v4l2_m2m_ctx *queues;

	if (!ctx)
		return -ENOMEM;
	ctx->is = container_of(video_devdata(file), struct codec, vdev)->is;
	INIT_DELAYED_WORK(&ctx->work, testcodec_work);
	testcodec_resize(ctx, 128, 96);
	queues = v4l2_m2m_ctx_init(m2m_dev, ctx, init_queues);
	if (IS_ERR(queues)) {
		kfree(ctx);
		return PTR_ERR(queues);
	}
	v4l2_fh_init(&ctx->fh, video_devdata(file));
	ctx->fh.m2m_ctx = queues;
	file->private_data = &ctx->fh;
	v4l2_fh_add(&ctx->fh);
	return 0;
}

static int release_node(struct file *file)
{
	struct context *ctx = context_of(file);

	cancel_delayed_work_sync(&ctx->work);
	mutex_lock(&testcodec_lock);
	v4l2_m2m_ctx_release(ctx->fh.m2m_ctx);
	mutex_unlock(&testcodec_lock);
	v4l2_fh_del(&ctx->fh);
	v4l2_fh_exit(&ctx->fh);
	kfree(ctx);
	return 0;
}

static const struct v4l2_file_operations fops = {
	.owner = THIS_MODULE,
	.open = open_node,
	.release = release_node,
	.poll = v4l2_m2m_fop_poll,
	.mmap = v4l2_m2m_fop_mmap,
	.unlocked_ioctl = video_ioctl2,
};

/* Each handle has its own worker, so the framework's scheduler is given no job. */
static int job_ready(void *ctx)
{
	return 0;
}

static void device_run(void *ctx)
{
}

static const struct v4l2_m2m_ops m2m_ops = { .job_ready = job_ready, .device_run = device_run };

static int add_node(struct codec *codec, const struct personality *is)
{
	struct video_device *vdev = &codec->vdev;

	codec->is = is;
	strscpy(vdev->name, is->name, sizeof(vdev->name));
	vdev->vfl_dir = VFL_DIR_M2M;
	vdev->fops = &fops;
	vdev->ioctl_ops = &testcodec_ioctls;
	vdev->device_caps = V4L2_CAP_VIDEO_M2M | V4L2_CAP_STREAMING;
	vdev->v4l2_dev = &v4l2_dev;
	v4l2_prio_init(&codec->priority);
	vdev->prio = &codec->priority;
	vdev->lock = &testcodec_lock;
	vdev->release = video_device_release_empty;
	if (is->only_jpeg) {
		v4l2_disable_ioctl(vdev, VIDIOC_DECODER_CMD);
		v4l2_disable_ioctl(vdev, VIDIOC_TRY_DECODER_CMD);
	}
	if (is->encodes)
		v4l2_disable_ioctl(vdev, VIDIOC_G_SELECTION);
	return video_register_device(vdev, VFL_TYPE_VIDEO, -1);
}

static void remove_all(void)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(codecs); i++)
		video_unregister_device(&codecs[i].vdev);
	v4l2_device_unregister(&v4l2_dev);
	v4l2_m2m_release(m2m_dev);
	vfree(table);
}

static int __init testcodec_init(void)
{
	ssize_t size;
	unsigned int i;
	int err;

	err = v4l2_device_register(NULL, &v4l2_dev);
	if (err)
		return err;
	m2m_dev = v4l2_m2m_init(&m2m_ops);
	if (IS_ERR(m2m_dev)) {
		v4l2_device_unregister(&v4l2_dev);
		return PTR_ERR(m2m_dev);
	}
	size = kernel_read_file_from_path(pictures, 0, &table, INT_MAX, &table_size,
					  READING_FIRMWARE);
	err = size < 0 ? size : 0;
	for (i = 0; !err && i < ARRAY_SIZE(codecs); i++)
		err = add_node(&codecs[i], &personalities[i]);
	if (err)
		remove_all();
	return err;
}

static void __exit testcodec_exit(void)
{
	remove_all();
}

module_init(testcodec_init);
module_exit(testcodec_exit);
MODULE_DESCRIPTION("Codecs for testing v4l2probe");
MODULE_LICENSE("Dual MIT/GPL");
