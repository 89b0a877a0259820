//! Benchmarks of the compressor on tetrahedra, mixed and surface meshes.

mod sizes;
mod speed;

use crate::Suite;

pub(super) const SUITE: Suite = Suite {
    fixtures: &[],
    corpus: &[],
    interop: &[],
    benches: &[
        ("tet-sizes", sizes::corpus),
        ("tet-sizes-of-hexahedra", sizes::hexahedra),
        ("tet-speed", speed::corpus),
        ("tet-large", speed::large),
        ("tet-scaling", speed::scaling),
    ],
};
