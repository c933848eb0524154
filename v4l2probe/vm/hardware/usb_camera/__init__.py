"""A USB webcam in software, which a guest's own uvcvideo drives through vhci-hcd."""
