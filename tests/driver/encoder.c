// SPDX-License-Identifier: GPL-2.0 OR MIT
/* What goes with a compressed format: JPEG parameters and controls, and an index of pictures. */

#include "testcam.h"

#define MARKERS (V4L2_JPEG_MARKER_DHT | V4L2_JPEG_MARKER_DQT | V4L2_JPEG_MARKER_COM | \
		 V4L2_JPEG_MARKER_APP)
#define PTS_PER_SECOND 90000
#define PICTURES_IN_GROUP 4

void testcam_init_encoder(struct testcam_node *node)
{
	struct v4l2_ctrl_handler *controls = &node->controls;

	node->jpeg.jpeg_markers = V4L2_JPEG_MARKER_DHT | V4L2_JPEG_MARKER_DQT;
	node->quality = v4l2_ctrl_new_std(controls, NULL, V4L2_CID_JPEG_COMPRESSION_QUALITY,
					  5, 100, 5, 75);
	v4l2_ctrl_new_std(controls, NULL, V4L2_CID_JPEG_RESTART_INTERVAL, 0, 0xffff, 1, 0);
	v4l2_ctrl_new_std(controls, NULL, V4L2_CID_JPEG_ACTIVE_MARKER, 0,
			  V4L2_JPEG_ACTIVE_MARKER_APP0 | V4L2_JPEG_ACTIVE_MARKER_COM, 0, 0);
	v4l2_ctrl_new_std_menu(controls, NULL, V4L2_CID_JPEG_CHROMA_SUBSAMPLING,
			       V4L2_JPEG_CHROMA_SUBSAMPLING_GRAY, 0,
			       V4L2_JPEG_CHROMA_SUBSAMPLING_GRAY);
}

int testcam_g_jpegcomp(struct file *file, void *priv, struct v4l2_jpegcompression *jpeg)
{
	struct testcam_node *node = video_drvdata(file);

	*jpeg = node->jpeg;
	jpeg->quality = v4l2_ctrl_g_ctrl(node->quality);
	return 0;
}

int testcam_s_jpegcomp(struct file *file, void *priv, const struct v4l2_jpegcompression *jpeg)
{
	struct testcam_node *node = video_drvdata(file);

	if ((u32)jpeg->APPn > 15 || (u32)jpeg->APP_len > sizeof(jpeg->APP_data) ||
	    (u32)jpeg->COM_len > sizeof(jpeg->COM_data))
		return -EINVAL;
	node->jpeg = *jpeg;
	node->jpeg.jpeg_markers &= MARKERS;
	return v4l2_ctrl_s_ctrl(node->quality, jpeg->quality);
}

/* Called with the frame lock. */
void testcam_index_frame(struct testcam_node *node, struct testcam_frame frame)
{
	struct testcam_index *index = &node->index;
	u64 pts = (u64)node->sequence * (PTS_PER_SECOND / node->cam->fps);

	if (index->written - index->read == TESTCAM_INDEX_ENTRIES)
		index->read++;
	index->entries[index->written++ % TESTCAM_INDEX_ENTRIES] = (struct v4l2_enc_idx_entry) {
		.offset = index->offset,
		.pts = pts & GENMASK_ULL(32, 0),
		.length = frame.size,
		.flags = node->sequence % PICTURES_IN_GROUP ? V4L2_ENC_IDX_FRAME_P :
							      V4L2_ENC_IDX_FRAME_I,
	};
	index->offset += frame.size;
}

int testcam_g_enc_index(struct file *file, void *priv, struct v4l2_enc_idx *idx)
{
	struct testcam_node *node = video_drvdata(file);
	struct testcam_index *index = &node->index;

	memset(idx, 0, sizeof(*idx));
	idx->entries_cap = TESTCAM_INDEX_ENTRIES;
	mutex_lock(&node->frame_lock);
	while (index->read != index->written && idx->entries < V4L2_ENC_IDX_ENTRIES)
		idx->entry[idx->entries++] = index->entries[index->read++ % TESTCAM_INDEX_ENTRIES];
	mutex_unlock(&node->frame_lock);
	return 0;
}
