//! The builders of the options.

use hexcodec::{Options, Precision, Profile};

#[test]
fn each_builder_sets_its_field() {
    let options = Options::default()
        .with_profile(Profile::Paper)
        .with_reorder(true)
        .with_source_format("gmsh")
        .with_block_size(100);
    assert_eq!(options.profile, Profile::Paper);
    assert!(options.reorder && !options.verify);
    assert_eq!(options.source_format, "gmsh");
    assert_eq!(options.block_size.map(usize::from), Some(100));
    assert_eq!(options.with_block_size(0).block_size, None);
    assert!(Options::default().with_verify(true).verify);
}

#[test]
fn the_last_precision_wins() {
    let options = Options::default().with_bits(12);
    assert_eq!(options.precision, Precision::Bits(12));
    let options = options.with_tolerance(0.5);
    assert_eq!(options.precision, Precision::Tolerance(0.5));
    assert_eq!(options.with_precision(Precision::Exact).precision, Precision::Exact);
}
