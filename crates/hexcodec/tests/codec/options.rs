//! The builders of the options.

use hexcodec::{Options, Precision, Profile, Version};
use mesh_core::{Entity, Field, FieldBound, FieldBounds, Mesh};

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

#[test]
fn bad_bounds_on_fields_are_refused() {
    let mut mesh = Mesh::new(1, vec![[0.; 3]]).unwrap();
    mesh.add_field(Field::new("p", Entity::Nodes, 1, vec![1.])).unwrap();
    let refusal = |options: Options| hexcodec::compress(&mesh, &options).unwrap_err().to_string();
    assert!(refusal(Options::default().with_field_error(-1.)).contains("one is -1"));
    assert!(refusal(Options::default().with_field_tolerance(f64::NAN)).contains("one is NaN"));
    let named = FieldBounds::default().with(Some("q"), FieldBound::Share(0.1));
    assert_eq!(
        refusal(Options::default().with_field_bounds(named)),
        r#"a bound names the field "q", but the fields are ["p"]"#
    );
    let old = Options::default().with_field_error(0.1).with_version(Version::One);
    assert!(refusal(old).starts_with("version 1 of .hexz cannot hold"));
}
