#!/bin/sh
# The guest's first process: mounts the host's files, runs /command among them, and powers off.
# The second serial port tells the host how far it came.

set -e
export PATH=/bin
mount -t devtmpfs dev /dev
mount -t proc proc /proc
exec </dev/null >/dev/console 2>&1
stty -F /dev/console -opost
# From here on, warnings reach the console too.
echo 5 >/proc/sys/kernel/printk

for module in /modules/*.ko; do
	[ ! -e "$module" ] || insmod "$module"
done

ninep=trans=virtio,version=9p2000.L,msize=512000
mount -t 9p -o $ninep,ro,cache=loose root /host
mount -t proc proc /host/proc
mount -t sysfs sys /host/sys
mount -t debugfs debug /host/sys/kernel/debug || true
mount -t devtmpfs dev /host/dev
mount -t tmpfs -o mode=755 run /host/run
mkdir -p /host/dev/pts /host/run/out
mkdir -m 1777 /host/dev/shm /host/run/tmp /host/run/lock
mount -t devpts -o ptmxmode=666 pts /host/dev/pts || true
mount -t 9p -o $ninep,cache=none out /host/run/out
cp -a /run/guest /host/run/
cp -a /links/* /host/dev/

if [ -e /userland ]; then
	mkdir /host/run/host
	mount -o bind /host /host/run/host
	for folder in bin sbin lib; do
		for place in /host/usr/$folder /host/$folder; do
			[ -L $place ] || mount -o bind /userland/usr/$folder $place
		done
	done
fi

ip link set lo up 2>/dev/null || true
if [ -e /network ]; then
	ip address add 10.0.2.15/24 dev eth0
	ip link set eth0 up
fi

echo started >/status
status=0
chroot /host /run/guest/busybox sh /run/guest/command || status=$?
# Setting a terminal waits until its output is sent.
stty -F /dev/console -opost || true
echo "exit $status" >/status
stty -F /status -opost
# An orderly shutdown would wait for every driver, and one of them may be stuck. A PC's
# reset register is best, because it logs nothing.
[ "$(uname -m)" != x86_64 ] || printf '\6' | dd of=/dev/port bs=1 seek=$((0xcf9)) 2>/dev/null || true
[ ! -e /proc/sysrq-trigger ] || echo b >/proc/sysrq-trigger
reboot -nf
