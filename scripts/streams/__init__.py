"""Makes the streams that decoders are fed, with FFmpeg and GStreamer."""
