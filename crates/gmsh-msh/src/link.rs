//! What reader and writer both need of a periodic link.

use crate::layout::EntityKey;

/// The image and the source, from the dimension and their tags.
pub(crate) const fn linked_entities([dimension, image, source]: [i32; 3]) -> [EntityKey; 2] {
    [[dimension, image], [dimension, source]]
}

/// The transform that shifts by a vector.
pub(crate) const fn translation([x, y, z]: [f64; 3]) -> [f64; 16] {
    [1., 0., 0., x, 0., 1., 0., y, 0., 0., 1., z, 0., 0., 0., 1.]
}
