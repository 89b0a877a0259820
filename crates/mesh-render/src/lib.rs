//! Draw a mesh to a PNG without a GPU or a display.
