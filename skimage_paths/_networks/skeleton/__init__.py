"""From a mask to the pixels of its skeleton, window by window."""
