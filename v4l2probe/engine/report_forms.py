"""The first line of each kind of report that the kernel logs, from Linux 6.1 to 7.3.

Drivers print "WARNING:" and "fault" lines of their own, so these are the kernel's exact forms.
"""

from __future__ import annotations

from enum import Enum, auto
from typing import NamedTuple


class Kind(Enum):
    TRACE = auto()
    """A stack follows."""
    LINE = auto()
    """The line is the whole report."""
    STALL = auto()
    """Comes from an interrupt, but is about the task that was interrupted."""
    LATE = auto()
    """Comes long after its cause, so the check that is running is no suspect."""
    CRASH = auto()
    """Fails the run wherever it happened."""


class Form(NamedTuple):
    source: str
    kind: Kind
    key: str
    """Text that the line contains. A pattern is not even compiled until a log has its key."""
    pattern: str
    """Matches from the start of the message, and stops before what differs in a repeat.

    What it matches, or else its group, is the report's signature.
    """


def _fixed(source: str, kind: Kind, text: str, before: str = "") -> Form:
    """`text` has no character that is special in a pattern."""
    return Form(source, kind, text, before + text)


TRACE, LINE, STALL, LATE, CRASH = Kind
_DEV = r"\S.*? \S+: "
"""What dev_err() puts first: the names of the driver and the device."""
_LOCKDEP = (
    "possible (?:circular locking dependency|recursive locking|irq lock inversion dependency)"
    r" detected|\S+-safe -> \S+-unsafe lock order detected|inconsistent lock state"
    "|chain_key collision|[Nn]ested lock was not taken|bad (?:unlock balance|contention) detected!"
    "|held lock freed!|lock held when returning to user space!|suspicious RCU usage"
)
_VARYING = r"[ :,]+(?:on CPU#|in process |mm:|(?:0x|\[)?[0-9a-f]{8}|\S+/\d+|\S+\[\d+\])"

# The first form that fits a line is taken.
# fmt: off
FORMS = (
    # WARN() also carries the reports of refcount_t, lists, debug objects, DMA debugging,
    # unbalanced clocks, regulators and interrupts, and videobuf2's "driver bug".
    Form("kernel/panic.c", TRACE, ", CPU#", r"(WARNING: (?:.* )?at .*?), CPU#\d+: "),
    Form("kernel/panic.c (6.12)", TRACE, "WARNING: CPU: ", r"WARNING: CPU: \d+ PID: \d+ (at .*)"),

    Form("kernel/panic.c", CRASH, "Kernel panic", r"Kernel panic.*?(?= exitcode=|$)"),
    Form("lib/bug.c", CRASH, "ernel BUG at ", r"[Kk]ernel BUG at .*"),
    Form("arch/x86/mm/fault.c", CRASH, "BUG: ",
         r"BUG: (?:kernel NULL pointer dereference|unable to handle page fault)"),
    Form("arch/x86/kernel/traps.c", CRASH, " stack guard page", r"BUG: \S+ stack guard page"),
    _fixed("arch/x86/kernel/traps.c", CRASH, "PANIC: double fault"),
    _fixed("arch/x86/kernel/traps.c", CRASH, "general protection fault", "(?:Oops: )?"),
    Form("arch/x86/kernel/dumpstack.c, arch/arm*/kernel/traps.c", CRASH, " [#",
         r"((?:Oops|Internal error|[a-z][A-Za-z ]+): (?:.*: )?[0-9a-f]+) \[#\d+\]"),
    Form("arch/riscv/kernel/traps.c", CRASH, " [#", r"(Oops.*|Kernel BUG) \[#\d+\]"),
    Form("arch/arm*/mm/fault.c", CRASH, "Unable to handle kernel ",
         r"Unable to handle kernel .*?(?= at virtual address|$)"),
    Form("arch/arm*/kernel/traps.c", CRASH, "Insufficient stack", "Insufficient stack space"),
    _fixed("arch/arm64/kernel/traps.c", CRASH, "SError Interrupt"),
    # 32-bit ARM prints this for a program's bus error too. In the kernel, an oops follows.
    Form("arch/arm/mm/fault.c", TRACE, "Unhandled ",
         r"Unhandled (?:fault|prefetch abort): .* \(0x\w+\)(?= at 0x)"),
    Form("kernel/cfi.c", TRACE, "CFI failure at ", r"CFI failure at \S+"),

    Form("kernel/locking/lockdep.c", TRACE, "WARNING: ", f"WARNING: (?:{_LOCKDEP})"),
    Form("kernel/locking/lockdep.c", TRACE, " still has locks",
         r"WARNING: .*/\d+ (still has locks held!)"),
    Form("kernel/locking/lockdep.c", TRACE, "[ BUG: ", r"\[ BUG: .*"),
    Form("kernel/locking/lockdep.c", TRACE, "BUG: key ",
         r"BUG: key \w+ (has not been registered!)"),
    _fixed("kernel/locking/lockdep.c", TRACE, "INFO: trying to register non-static key"),

    Form("kernel/rcu/tree_stall.h, tree_exp.h, tasks.h", STALL, "INFO: rcu",
         r"(?:rcu: )?INFO: rcu\w* (?:self-detected stall on CPU|detected (?:expedited )?stalls?)"),
    Form("kernel/watchdog.c", STALL, "soft lockup", r"(?:watchdog: )?(BUG: soft lockup)"),
    Form("kernel/watchdog.c", STALL, "hard LOCKUP",
         r"(?:(?:NMI )?watchdog: )?(?:CPU\d+: )?(Watchdog detected hard LOCKUP)"),
    _fixed("kernel/workqueue.c", STALL, "BUG: workqueue lockup"),
    Form("kernel/hung_task.c", LATE, " for more than ",
         r"(INFO: task [^:/]+).*:\d+ blocked.* for more than \d+ seconds"),
    Form("kernel/irq/spurious.c", STALL, ": nobody cared", r"irq \d+: nobody cared"),

    Form("mm/kasan, mm/kfence, mm/kmsan, kernel/kcsan: report.c", TRACE, "BUG: K",
         r"BUG: K(?:ASAN|FENCE|MSAN|CSAN): .*"),
    Form("lib/ubsan.c", TRACE, "UBSAN: ", r"UBSAN: .*"),
    Form("mm/slub.c", TRACE, "BUG ", rf"BUG \S+ \(.*\): (.+?)(?={_VARYING}|$)"),
    Form("mm/page_poison.c", TRACE, "pagealloc: ",
         r"pagealloc: (?:single bit error|memory corruption)"),
    Form("mm/kmemleak.c", LATE, "kmemleak: ", r"kmemleak: \d+ (new suspected memory leaks)"),
    Form("mm/kmemleak.c", LATE, "unreferenced object",
         r"(?:kmemleak: )?(unreferenced object)(?: \(percpu\))? 0x"),
    Form("kernel/sched/core.c, kernel/locking/spinlock_debug.c, mm/page_alloc.c and others",
         TRACE, "BUG: ", rf"BUG: .+?(?={_VARYING}|$)"),
    Form("kernel/softirq.c", LINE, "huh, entered softirq", r"(?:softirq: )?huh, entered softirq"),

    Form("drivers/base/power/runtime.c", LINE, "Runtime PM usage count underflow!",
         _DEV + "Runtime PM usage count underflow!"),
    _fixed("drivers/base/power/runtime.c", LINE, "Unbalanced pm_runtime_enable!", _DEV),
    Form("drivers/media/common/videobuf2/videobuf2-core.c", LINE, "unbalanced counters",
         r"videobuf2_common: unbalanced counters for queue"),
    Form("drivers/media/common/videobuf2/videobuf2-core.c (6.1)", LINE, "UNBALANCED!",
         r"videobuf2_common: +counters for queue(?=.* UNBALANCED!)"),

    Form("drivers/iommu/intel/dmar.c", LINE, "] Request device [",
         r"DMAR: \[[^]]+\] Request device \[\S+\](?=.* fault )"),
    Form("drivers/iommu/amd/iommu.c", LINE, "AMD-Vi: Event logged [",
         rf"(?:{_DEV})?AMD-Vi: Event logged \[\w+(?: device=[\w:.]+)?"),
    _fixed("drivers/iommu/arm/arm-smmu", LINE, "Unhandled context fault", _DEV),
    _fixed("drivers/iommu/arm/arm-smmu", LINE, "Unexpected global fault", _DEV),
    Form("drivers/iommu/arm/arm-smmu", LINE, "Blocked unknown Stream ID",
         _DEV + r"Blocked unknown Stream ID \w+"),
    Form("drivers/iommu/arm/arm-smmu-v3", LINE, "arm-smmu-v3 ",
         r"arm-smmu-v3 \S+: event(?: 0x\w+ received|: \S+ client: \S+)"),
    Form("drivers/iommu/rockchip-iommu.c", LINE, "rk_iommu ",
         r"rk_iommu \S+: (?:Page fault|BUS_ERROR occurred)(?= at )"),
    Form("drivers/iommu/sun50i-iommu.c", LINE, "sun50i-iommu ",
         r"sun50i-iommu \S+: Page fault(?= for )"),
    Form("drivers/iommu/exynos-iommu.c", LINE, "exynos-sysmmu ",
         r"exynos-sysmmu \S+: .* FAULT occurred"),
    Form("drivers/iommu/mtk_iommu.c, mtk_iommu_v1.c", LINE, "mtk-iommu",
         r"mtk-iommu\S* \S+: fault type=\w+"),
    Form("drivers/iommu/ipmmu-vmsa.c", LINE, "ipmmu-vmsa ", r"ipmmu-vmsa \S+: Unhandled fault"),
    Form("drivers/iommu/apple-dart.c", LINE, "apple-dart ", r"apple-dart \S+: translation fault"),
    Form("drivers/iommu/omap-iommu.c", LINE, "omap-iommu ", r"omap-iommu \S+: \S+: errs:\w+"),
    _fixed("drivers/iommu/msm_iommu.c", LINE, "Unexpected IOMMU page fault!", r"(?:\w+: )?"),
    Form("drivers/iommu/virtio-iommu.c", LINE, " fault from EP ", _DEV + r"\w+ fault from EP \d+"),
    Form("drivers/iommu/riscv/iommu.c", LINE, " devid: 0x", _DEV + r"Fault \d+ devid: \w+"),
    # Tegra's SMMU reports through the memory controller.
    Form("drivers/memory/tegra/mc.c", LINE, "tegra-mc ",
         r"tegra-mc \S+: \w+: (?:secure )?(?:read|write)(?= @0x)"),
)
# fmt: on
