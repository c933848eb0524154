"""The fixed parts of a reproducer. A program gets only those that it uses."""

from __future__ import annotations

import re

_INCLUDES = {
    "errno.h": "", "fcntl.h": "", "poll.h": "POLL|poll", "signal.h": "", "stdio.h": "",
    "stdlib.h": "", "string.h": "", "unistd.h": "", "sys/epoll.h": "epoll", "sys/ioctl.h": "",
    "sys/mman.h": "", "sys/prctl.h": "prctl", "sys/select.h": "select", "sys/time.h": "",
    "sys/wait.h": "", "linux/dma-buf.h": "DMA_BUF", "linux/dma-heap.h": "DMA_HEAP",
    "linux/media.h": "MEDIA_", "linux/udmabuf.h": "UDMABUF", "linux/v4l2-subdev.h": "SUBDEV",
    "linux/videodev2.h": "",
}  # fmt: skip

# Each part may use those before it.
_PARTS = {
    "VIDIOC_REMOVE_BUFS": r"""
#ifndef VIDIOC_REMOVE_BUFS /* Linux 6.10 */
struct v4l2_remove_buffers { __u32 index, count, type, reserved[13]; };
#define VIDIOC_REMOVE_BUFS _IOWR('V', 104, struct v4l2_remove_buffers)
#endif
""",
    "main": r"""
enum { FIXED, BUG, BROKEN };
static volatile int *verdict;
static pid_t child;

static void end(int status, const char *what, const char *how)
{
	*verdict = status;
	fprintf(stderr, "%s: %s: %s\n",
		status == BUG ? "BUG" : status ? "cannot replay" : "ok", what, how);
	exit(status);
}

/* A step that has to succeed. */
#define must(...) ({ long r_ = (long)(__VA_ARGS__); \
	if (r_ == -1) end(BROKEN, #__VA_ARGS__, strerror(errno)); \
	r_; })
""",
    "must_fail": r"""
#define must_fail(...) do { \
	if ((long)(__VA_ARGS__) != -1) end(BROKEN, #__VA_ARGS__, "succeeded"); } while (0)
""",
    "may_fail": r"""
#define may_fail(...) ({ long r_ = (long)(__VA_ARGS__); r_; })
""",
    "patiently": r"""
/* Repeats a call while it gives EAGAIN, for at least PATIENCE seconds. */
#define patiently(...) ({ long p_; int n_ = 200 * PATIENCE; \
	while ((p_ = (__VA_ARGS__)) == -1 && errno == EAGAIN && n_--) usleep(5000); \
	p_; })
""",
    "poll_one": r"""
static long poll_one(int fd, short events, int ms)
{
	struct pollfd one = { fd, events, 0 };

	return poll(&one, 1, ms) < 0 ? -1 : one.revents;
}
""",
    "await_ready": r"""
static long await_ready(int fd, short events)
{
	for (int n = 200 * PATIENCE; n--; usleep(5000))
		if (poll_one(fd, events, 0) & events)
			return 0;
	errno = ETIMEDOUT;
	return -1;
}
""",
    "select_one": r"""
/* The three sets are named by POLLIN, POLLOUT and POLLPRI. */
static long select_one(int fd, short events, int ms)
{
	const short kinds[] = { POLLIN, POLLOUT, POLLPRI };
	struct timeval limit = { ms / 1000, ms % 1000 * 1000 };
	fd_set sets[3];
	long ready = 0;

	for (int n = 0; n < 3; n++) {
		FD_ZERO(&sets[n]);
		if (events & kinds[n])
			FD_SET(fd, &sets[n]);
	}
	if (select(fd + 1, &sets[0], &sets[1], &sets[2], &limit) < 0)
		return -1;
	for (int n = 0; n < 3; n++)
		ready |= FD_ISSET(fd, &sets[n]) ? kinds[n] : 0;
	return ready;
}
""",
    "pages": r"""
static size_t pages(size_t size)
{
	return (size + getpagesize() - 1) / getpagesize() * getpagesize();
}
""",
    "memory": r"""
static char *memory(size_t size)
{
	return (char *)must(mmap(NULL, size + 1, PROT_READ | PROT_WRITE,
		MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0));
}
""",
    "sealed_memfd": r"""
static int sealed_memfd(size_t size)
{
	int fd = must(memfd_create("repro", MFD_ALLOW_SEALING));

	must(ftruncate(fd, size));
	must(fcntl(fd, F_ADD_SEALS, F_SEAL_SHRINK));
	return fd;
}
""",
    "kernel_complained": r"""
static int kernel_complained(int log)
{
	char line[8192];
	long size;

	while ((size = read(log, line, sizeof(line) - 1)) > 0 || errno == EPIPE) {
		line[size > 0 ? size : 0] = 0;
		if (strstr(line, ";WARNING: ") || strstr(line, ";BUG: ") || strstr(line, ";UBSAN: "))
			return 1;
	}
	return 0;
}
""",
    "produce": r"""
static pid_t producer;

static void stop_producer(void)
{
	kill(producer, SIGKILL);
	waitpid(producer, NULL, 0);
}

/* A loopback device captures only what is written to it. Any other is left alone. */
static void produce(const char *node, __u32 width, __u32 height, __u32 pixelformat, int fps)
{
	struct v4l2_format format = { .type = V4L2_BUF_TYPE_VIDEO_OUTPUT, .fmt.pix = {
		width, height, pixelformat, V4L2_FIELD_NONE } };
	struct v4l2_capability node_is;
	int fd = must(open(node, O_RDWR));

	must(ioctl(fd, VIDIOC_QUERYCAP, &node_is));
	if (node_is.device_caps & V4L2_CAP_VIDEO_OUTPUT) {
		must(ioctl(fd, VIDIOC_S_FMT, &format));
		must(ioctl(fd, VIDIOC_G_FMT, &format));
		char *frame = memory(format.fmt.pix.sizeimage);

		must(write(fd, frame, format.fmt.pix.sizeimage));
		if (!(producer = must(fork()))) {
			prctl(PR_SET_PDEATHSIG, SIGKILL);
			do
				usleep(1000000 / fps);
			while (write(fd, frame, format.fmt.pix.sizeimage) >= 0 || errno != ENODEV);
			_exit(0);
		}
		atexit(stop_producer);
	}
	close(fd);
}
""",
}

_MAIN = r"""
static void give_up(int number)
{
	static const char text[] = "a call did not return\n";

	(void)number;
	kill(child, SIGKILL);
	(void)!write(2, text, sizeof(text) - 1);
	_exit(*verdict);
}

/* The calls are made in a child, because a driver that hangs may ignore signals. */
int main(int argc, char **argv)
{
	int status;

	verdict = mmap(NULL, sizeof(int), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	if (verdict == MAP_FAILED)
		return BROKEN;
	*verdict = BROKEN;
	if (!(child = must(fork())))
		replay(argc, argv);
	signal(SIGALRM, give_up);
	alarm(DEADLINE);
	must(waitpid(child, &status, 0));
	if (WIFSIGNALED(status))
		fprintf(stderr, "a call killed the process: %s\n", strsignal(WTERMSIG(status)));
	return *verdict;
}
"""


def around(replay: str, *, patience: int, deadline: int) -> str:
    """A whole program, from its function `replay`."""
    code = replay + _MAIN
    for name, part in reversed(_PARTS.items()):
        if re.search(rf"\b{name}[(,]", code):
            code = f"{part}{code}"
    headers = [f"#include <{name}>\n" for name, sign in _INCLUDES.items() if re.search(sign, code)]
    limits = f"\n#define PATIENCE {patience}\n#define DEADLINE {deadline}\n"
    return "".join(["#define _GNU_SOURCE\n", *headers, limits, code])
