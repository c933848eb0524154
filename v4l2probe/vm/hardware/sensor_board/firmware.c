// SPDX-License-Identifier: GPL-2.0 OR MIT
/* What a device tree would say about the sensor, as software nodes. */

#include <linux/property.h>

#include "board.h"

#define MAX_PROPERTIES 16

static unsigned int lanes = 2, orientation, rotation, link_count, chip_count, endpoint_count;
static unsigned long long link_frequencies[32];
static char *properties[MAX_PROPERTIES], *endpoint_properties[MAX_PROPERTIES];
module_param(lanes, uint, 0);
MODULE_PARM_DESC(lanes, "data lanes; 0 for a parallel bus");
/* The checks read these three, because sysfs does not show a software node's properties. */
module_param(orientation, uint, 0444);
MODULE_PARM_DESC(orientation, "0 for front, 1 for back, 2 for external");
module_param(rotation, uint, 0444);
MODULE_PARM_DESC(rotation, "in degrees");
module_param_array(link_frequencies, ullong, &link_count, 0444);
MODULE_PARM_DESC(link_frequencies, "in Hz");
module_param_array(properties, charp, &chip_count, 0);
MODULE_PARM_DESC(properties, "each is NAME=U32, with / for a comma in the name");
module_param_array(endpoint_properties, charp, &endpoint_count, 0);
MODULE_PARM_DESC(endpoint_properties, "likewise");

static const u32 lane_numbers[] = { 1, 2, 3, 4, 5, 6, 7, 8 };
/* With room for those that are added here, and for the terminator. */
static struct property_entry of_chip[MAX_PROPERTIES + 4], of_endpoint[MAX_PROPERTIES + 4];

static const struct software_node chip = { "sensor", NULL, of_chip };
static const struct software_node port = { "port@0", &chip };
static const struct software_node endpoint = { "endpoint@0", &port, of_endpoint };
static const struct software_node receiver = { "receiver" };
static const struct software_node receiver_port = { "port@0", &receiver };
static const struct software_node receiver_endpoint = { "endpoint@0", &receiver_port };
static const struct software_node *nodes[] = {
	&chip, &port, &endpoint, &receiver, &receiver_port, &receiver_endpoint, NULL,
};
static const struct software_node_ref_args remote[] = {
	SOFTWARE_NODE_REFERENCE(&receiver_endpoint),
};

/*
 * A software node has no match data. So the sensor's primary node is one that has nothing else,
 * and the core turns to the secondary one for the rest.
 */
static struct fwnode_handle primary;
static const void *primary_match_data;

static const void *get_match_data(const struct fwnode_handle *fwnode, const struct device *dev)
{
	return primary_match_data;
}

static int no_integers(const struct fwnode_handle *fwnode, const char *name, unsigned int size,
		       void *values, size_t count)
{
	return -EINVAL;
}

static int no_strings(const struct fwnode_handle *fwnode, const char *name, const char **values,
		      size_t count)
{
	return -EINVAL;
}

static const struct fwnode_operations primary_ops = {
	.device_get_match_data = get_match_data,
	.property_read_int_array = no_integers,
	.property_read_string_array = no_strings,
};

static int parse(struct property_entry *entries, char **words, unsigned int count)
{
	unsigned int i;

	for (i = 0; i < count; i++) {
		char *number = words[i], *name = strsep(&number, "=");
		u32 value;

		if (!number || kstrtou32(number, 0, &value))
			return -EINVAL;
		strreplace(name, '/', ',');
		entries[i] = PROPERTY_ENTRY_U32(name, value);
	}
	return 0;
}

static void remove_nodes(void *data)
{
	software_node_unregister_node_group(nodes);
}

int firmware_describe(struct device *board, struct i2c_board_info *info, u32 clock_rate,
		      const void *match_data)
{
	struct property_entry *next = of_endpoint + endpoint_count;

	if (lanes > ARRAY_SIZE(lane_numbers) || parse(of_chip, properties, chip_count) ||
	    parse(of_endpoint, endpoint_properties, endpoint_count))
		return dev_err_probe(board, -EINVAL, "too many lanes, or a malformed property\n");
	of_chip[chip_count] = PROPERTY_ENTRY_U32("clock-frequency", clock_rate);
	of_chip[chip_count + 1] = PROPERTY_ENTRY_U32("orientation", orientation);
	of_chip[chip_count + 2] = PROPERTY_ENTRY_U32("rotation", rotation);
	*next++ = PROPERTY_ENTRY_REF_ARRAY("remote-endpoint", remote);
	if (lanes)
		*next++ = PROPERTY_ENTRY_U32_ARRAY_LEN("data-lanes", lane_numbers, lanes);
	if (link_count)
		*next++ = PROPERTY_ENTRY_U64_ARRAY_LEN("link-frequencies", link_frequencies,
						       link_count);

	primary_match_data = match_data;
	fwnode_init(&primary, &primary_ops);
	info->fwnode = &primary;
	info->swnode = &chip;
	return software_node_register_node_group(nodes) ?:
	       devm_add_action_or_reset(board, remove_nodes, NULL);
}
