# Known failures that no run on Linux 7.3 has tried, and what its source shows, as model-labelled.
# Under each profile, words of the entry's reason, and `present` or `gone`.
ar0521:
  before it calls pm_runtime_enable(): present
  has no get_selection: present
  has no subscribe_event: present
  without v4l2_ctrl_new_fwnode_properties(): present
gc0308:
  without v4l2_ctrl_new_fwnode_properties(): present
hi556:
  pm_sleep_ptr(): present
  before it calls pm_runtime_enable(): present
  has no subscribe_event: present
  hi556_remove() does not power off: present
  without v4l2_ctrl_new_fwnode_properties(): present
hi847:
  before it calls pm_runtime_enable(): present
  has no get_selection: present
  has no subscribe_event: present
  without v4l2_ctrl_new_fwnode_properties(): present
imx208:
  before it calls pm_runtime_enable(): present
  has no get_selection: present
  has no subscribe_event: present
  without v4l2_ctrl_new_fwnode_properties(): present
imx214:
  get_frame_interval() refuses: present
  has no subscribe_event: gone
imx258:
  without the mutex that this asserts: gone
  before it calls pm_runtime_enable(): present
  has no subscribe_event: present
imx296:
  has no subscribe_event: gone
imx319:
  has no get_selection: present
  without v4l2_ctrl_new_fwnode_properties(): present
imx334:
  before it calls pm_runtime_enable(): gone
  has no get_selection: present
  has no subscribe_event: gone
  without v4l2_ctrl_new_fwnode_properties(): present
imx335:
  before it calls pm_runtime_enable(): present
  has no subscribe_event: gone
imx355:
  has no get_selection: gone
imx412:
  before it calls pm_runtime_enable(): gone
  has no get_selection: present
  has no subscribe_event: gone
  without v4l2_ctrl_new_fwnode_properties(): present
imx415:
  has no subscribe_event: gone
mt9m001:
  without v4l2_ctrl_new_fwnode_properties(): present
og01a1b:
  before it calls pm_runtime_enable(): present
  has no get_selection: present
  has no subscribe_event: gone
  without v4l2_ctrl_new_fwnode_properties(): present
ov13858:
  before it calls pm_runtime_enable(): present
  has no get_selection: present
ov13b10:
  has no get_selection: present
  has no subscribe_event: present
ov2680:
  destroys the mutex: present
  pm_sleep_ptr(): present
  get_frame_interval() refuses: present
  has no subscribe_event: present
ov2685:
  before it calls pm_runtime_enable(): present
  has no subscribe_event: present
ov4689:
  has no subscribe_event: gone
ov5640:
  get_frame_interval() refuses: present
ov5670:
  ov5670_remove() calls ov5670_runtime_suspend(): present
ov5675:
  before it calls pm_runtime_enable(): present
  has no subscribe_event: present
ov5693:
  The driver has no init_state: present
  get_frame_interval() refuses: present
  has no subscribe_event: present
ov8856:
  before it calls pm_runtime_enable(): present
  has no get_selection: present
  has no subscribe_event: present
  ov8856_remove() calls ov8856_power_off(): present
  without v4l2_ctrl_new_fwnode_properties(): gone
ov9282:
  before it calls pm_runtime_enable(): gone
uvc:
  dma_buf_vmap() has WARN_ON_ONCE: present
  runs on an unbound workqueue: present
vicodec:
  dma_buf_vmap() has WARN_ON_ONCE: present
  __verify_length() compares: present
  enum_fmt() narrows the list: present
vim2m:
  dma_buf_vmap() has WARN_ON_ONCE: present
  __verify_length() compares: present
  vim2m_remove() only unregisters: present
vimc:
  dma_buf_vmap() has WARN_ON_ONCE: present
visl:
  visl_release() frees the pattern generator: present
  dma_buf_vmap() has WARN_ON_ONCE: present
vivid:
  dma_buf_vmap() has WARN_ON_ONCE: present
  steps through the chroma plane: present
  __verify_length() compares: present
  For the Disconnect control: present
  starts reading at a plane's data_offset: present
  wake too early: present
