"""Starting and stopping a stream."""
