title: VIDIOC_G_CROP, VIDIOC_S_CROP
page: v4l/vidioc-g-crop
clauses:
  crop.sets: S_CROP fits a rectangle into the bounds, and takes one that G_CROP gave as it is.
