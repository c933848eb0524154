// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * A bus whose registers are RAM, with its own interrupt lines. A thread watches the registers,
 * and ends jobs as the nodes below `model` say. docs/socs.md describes their properties.
 */

#include <linux/delay.h>
#include <linux/interrupt.h>
#include <linux/io.h>
#include <linux/irq.h>
#include <linux/irqdomain.h>
#include <linux/kthread.h>
#include <linux/of_platform.h>

#include "board.h"

#define LINES 32
#define MAX_JOBS 16

struct bus {
	void __iomem *registers;
	resource_size_t size;
	struct irq_domain *lines;
	struct device_node *model;
	u32 job_ms;
	bool begun[MAX_JOBS];
};

/* One entry of a property. For `copy`, the value is the register to copy from. */
struct field {
	__be32 offset, mask, value;
};

enum operation { WHEN, SET, ADD, COPY };

static bool is_register(struct bus *bus, __be32 offset)
{
	return be32_to_cpu(offset) < bus->size && be32_to_cpu(offset) % 4 == 0;
}

/* Returns false if a field of a WHEN has another value. */
static bool apply(struct bus *bus, struct device_node *node, const char *name, enum operation op)
{
	int length = 0;
	const struct field *field = of_get_property(node, name, &length);

	for (; field && length > 0; field++, length -= sizeof(*field)) {
		void __iomem *reg = bus->registers + be32_to_cpu(field->offset);
		u32 mask = be32_to_cpu(field->mask), value = be32_to_cpu(field->value);
		u32 old = readl(reg);

		if (op == WHEN) {
			if ((old & mask) != value)
				return false;
			continue;
		}
		if (op == ADD)
			value += old & mask;
		else if (op == COPY)
			value = readl(bus->registers + value);
		writel((old & ~mask) | (value & mask), reg);
	}
	return true;
}

static void end_job(struct bus *bus, struct device_node *job)
{
	unsigned int irq;
	u32 line;

	apply(bus, job, "copy", COPY);
	apply(bus, job, "set", SET);
	apply(bus, job, "add", ADD);
	if (!of_property_read_u32(job, "interrupt", &line)) {
		irq = irq_find_mapping(bus->lines, line);
		if (irq) {
			generic_handle_irq_safe(irq);
			synchronize_irq(irq);
		}
	}
	apply(bus, job, "then", SET);
}

static int watch(void *data)
{
	struct bus *bus = data;
	struct device_node *job;

	while (!kthread_should_stop()) {
		bool *begun = bus->begun;

		/* A job is seen in one round and ended in the next, so none ends at once. */
		usleep_range_state(bus->job_ms * 500, bus->job_ms * 550, TASK_IDLE);
		for_each_child_of_node(bus->model, job) {
			bool running = apply(bus, job, "when", WHEN);

			if (running && *begun)
				end_job(bus, job);
			*begun = running && !*begun;
			begun++;
		}
	}
	return 0;
}

static int check_fields(struct device *dev, struct bus *bus, struct device_node *node)
{
	static const char *const names[] = { "presets", "when", "copy", "set", "add", "then" };
	const struct field *field;
	int i, length;

	for (i = 0; i < ARRAY_SIZE(names); i++) {
		field = of_get_property(node, names[i], &length);
		for (; field && length > 0; field++, length -= sizeof(*field))
			if (length < sizeof(*field) || !is_register(bus, field->offset) ||
			    (!strcmp(names[i], "copy") && !is_register(bus, field->value)))
				return dev_err_probe(dev, -EINVAL,
						     "%pOFn: %s is not a list of <register mask value>\n",
						     node, names[i]);
	}
	return 0;
}

static int check_model(struct device *dev, struct bus *bus)
{
	struct device_node *job;
	int error = check_fields(dev, bus, bus->model);

	for_each_child_of_node(bus->model, job)
		error = error ?: check_fields(dev, bus, job);
	if (of_get_child_count(bus->model) > MAX_JOBS || bus->job_ms - 1 >= 1000)
		return dev_err_probe(dev, -EINVAL, "a model has up to %d jobs, of 1 to 1000 ms\n",
				     MAX_JOBS);
	return error;
}

static int map_line(struct irq_domain *domain, unsigned int irq, irq_hw_number_t line)
{
	irq_set_chip_and_handler(irq, &dummy_irq_chip, handle_simple_irq);
	return 0;
}

static const struct irq_domain_ops line_ops = { .map = map_line, .xlate = irq_domain_xlate_onecell };

int soc_bus_probe(struct platform_device *pdev)
{
	struct resource *window = platform_get_resource(pdev, IORESOURCE_MEM, 0);
	struct device *dev = &pdev->dev;
	struct bus *bus = devm_kzalloc(dev, sizeof(*bus), GFP_KERNEL);
	int error;

	if (!bus || !window)
		return -ENOMEM;
	bus->size = resource_size(window);
	/* The region is not requested, because the blocks' drivers request their parts of it. */
	bus->registers = devm_ioremap(dev, window->start, bus->size);
	if (!bus->registers)
		return -ENOMEM;
	bus->job_ms = 8;
	bus->model = of_get_child_by_name(dev->of_node, "model");
	if (bus->model) {
		of_property_read_u32(bus->model, "job-ms", &bus->job_ms);
		error = check_model(dev, bus);
		if (error)
			return error;
		apply(bus, bus->model, "presets", SET);
	}
	bus->lines = irq_domain_create_linear(dev_fwnode(dev), LINES, &line_ops, NULL);
	if (!bus->lines)
		return -ENOMEM;
	error = of_platform_populate(dev->of_node, NULL, NULL, dev);
	if (error || !bus->model)
		return error;
	return PTR_ERR_OR_ZERO(kthread_run(watch, bus, "soc-board"));
}
