"""Throwaway QEMU guests that run a command of this machine on another kernel."""

from v4l2probe.vm.bytecode import byte_compile
from v4l2probe.vm.guest import Guest
from v4l2probe.vm.image import Image
from v4l2probe.vm.kernels import default_kernel
from v4l2probe.vm.preparation import prepare
from v4l2probe.vm.qemu import kernel_command_line

__all__ = ["Guest", "Image", "byte_compile", "default_kernel", "kernel_command_line", "prepare"]
