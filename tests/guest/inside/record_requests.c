/*
 * Preloaded into a client of a stateless decoder. Prints the compound controls and data that it gives.
 * MODE is the value to give to the decode mode and start code controls of H.264 and HEVC.
 */
#define _GNU_SOURCE
#include <linux/videodev2.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

static void print(const char *kind, unsigned int id, const unsigned char *data, unsigned int size)
{
	printf("%s %u ", kind, id);
	while (size--)
		printf("%02x", *data++);
	printf("\n");
	fflush(stdout);
}

static void set_modes(int fd)
{
	static const unsigned int ids[] = {
		V4L2_CID_STATELESS_H264_DECODE_MODE, V4L2_CID_STATELESS_H264_START_CODE,
		V4L2_CID_STATELESS_HEVC_DECODE_MODE, V4L2_CID_STATELESS_HEVC_START_CODE,
	};

	for (unsigned int i = 0; i < sizeof(ids) / sizeof(*ids); i++) {
		struct v4l2_control control = { ids[i], atoi(getenv("MODE")) };

		syscall(SYS_ioctl, fd, VIDIOC_S_CTRL, &control);
	}
}

/* GStreamer opens the node for reading only, so an output buffer cannot be mapped through it. */
static void print_buffer(int fd, const struct v4l2_buffer *given)
{
	struct v4l2_exportbuffer exported = { .type = given->type, .index = given->index };
	unsigned int size = given->m.planes[0].bytesused;
	void *data = MAP_FAILED;

	if (!syscall(SYS_ioctl, fd, VIDIOC_EXPBUF, &exported))
		data = mmap(NULL, size, PROT_READ, MAP_SHARED, exported.fd, 0);
	if (data == MAP_FAILED) {
		perror("cannot read the output buffer");
		exit(1);
	}
	print("data", given->timestamp.tv_usec, data, size);
	munmap(data, size);
	close(exported.fd);
}

int ioctl(int fd, unsigned int request, void *argument)
{
	const struct v4l2_ext_controls *batch = argument;
	const struct v4l2_buffer *buffer = argument;

	if (request == VIDIOC_G_EXT_CTRLS)
		set_modes(fd);
	if (request == VIDIOC_S_EXT_CTRLS)
		for (unsigned int i = 0; i < batch->count; i++)
			if (batch->controls[i].size)
				print("control", batch->controls[i].id, batch->controls[i].ptr,
				      batch->controls[i].size);
	if (request == VIDIOC_QBUF && buffer->flags & V4L2_BUF_FLAG_REQUEST_FD)
		print_buffer(fd, buffer);
	return syscall(SYS_ioctl, fd, request, argument);
}
