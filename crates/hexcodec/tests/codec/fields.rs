//! Fields of one mesh, exactly and within a bound.

use crate::common::{restore, seeds};
use crate::shapes::Pieces;
use fastrand::Rng;
use hexcodec::{Options, compress, inspect};
use mesh_core::{Entity, Field, FieldBound, FieldBounds, Limits, Mesh, Values};

/// Tetrahedra whose nodes lie on no grid.
pub fn irregular(side: u32, rng: &mut Rng) -> Mesh {
    let mut mesh = Pieces::tetrahedra(side, rng).mesh();
    let points = mesh.points().iter().map(|point| point.map(|x| x + 0.2 * rng.f64()));
    mesh.set_points(points.collect()).unwrap();
    mesh
}

/// A smooth function that needs no maths library.
pub fn wave([x, y, z]: [f64; 3], time: f64) -> f64 {
    let phase = 0.1 * x + 0.07 * y - 0.05 * z - 0.03 * time;
    phase / (1.0 + phase * phase)
}

pub fn on_nodes(mesh: &Mesh, name: &str, value: impl FnMut([f64; 3]) -> f64) -> Field {
    Field::new(name, Entity::Nodes, 1, mesh.points().iter().copied().map(value).collect::<Vec<_>>())
}

/// A column of one of many kinds, plain and hostile.
fn awkward_column(rows: usize, rng: &mut Rng) -> Vec<f64> {
    let scale = [1.0, 1e-320, 1e-300, 1e-42, 1e-7, 1e30, 1e200, 1.7e308][rng.usize(..8)];
    let offset = [0.0, 0.0, 1.0, 1e9][rng.usize(..4)];
    let kind = rng.u32(..10);
    let digits = rng.usize(..17);
    let mut column: Vec<f64> = (0..rows)
        .map(|row| {
            let smooth = (row as f64 / 40.0).sin();
            match kind {
                0 => scale,
                1 => f64::from_bits(rng.u64(..)),
                2 => scale * (2.0 * rng.f64() - 1.0),
                3 => 10f64.powf(-160.0 * (1.0 + smooth)),
                4 => format!("{:.digits$e}", scale * smooth).parse().unwrap(),
                5 => format!("{:.digits$}", offset + smooth).parse().unwrap(),
                6 => scale * f64::from(rng.i32(-2..3)) / 2.0,
                7 => format!("{:.9e}", smooth as f32).parse().unwrap(),
                _ => offset + scale * smooth,
            }
        })
        .collect();
    let odd = [f64::NAN, -f64::NAN, f64::INFINITY, f64::NEG_INFINITY, -0.0, 0.0, 5e-324, f64::MAX];
    for _ in 0..[0, 0, 3, rows / 2][rng.usize(..4)] {
        column[rng.usize(..rows)] = odd[rng.usize(..odd.len())];
    }
    column
}

pub fn awkward_field(mesh: &Mesh, rng: &mut Rng) -> Field {
    let entity =
        [Entity::Nodes, Entity::Cells, Entity::CellsOf(mesh.blocks()[0].kind())][rng.usize(..3)];
    let count = mesh.count(entity) as u32;
    let subset = (rng.u8(..4) == 0)
        .then(|| (0..rng.u32(1..count)).map(|_| rng.u32(..count)).collect::<Vec<_>>());
    let rows = subset.as_ref().map_or(count as usize, Vec::len);
    let components = rng.usize(1..4);
    let samples = if entity != Entity::Nodes && rng.u8(..6) == 0 { 4 } else { 1 };
    let mut columns: Vec<Vec<f64>> = Vec::new();
    for _ in 0..components * samples {
        let mirrored = columns
            .last()
            .filter(|_| rng.u8(..6) == 0)
            .map(|last| last.iter().map(|x| -x).collect());
        columns.push(mirrored.unwrap_or_else(|| awkward_column(rows, rng)));
    }
    let all = (0..rows).flat_map(|row| columns.iter().map(move |column| column[row]));
    let values: Values = match rng.u8(..5) {
        0 => all.map(|x| x as i32).collect::<Vec<_>>().into(),
        1 | 2 => all
            .map(|x| if x.is_nan() { f32::from_bits(0x7f80_0001) } else { x as f32 })
            .collect::<Vec<_>>()
            .into(),
        _ => all.collect::<Vec<_>>().into(),
    };
    let mut field = Field::new(["a", "b"][rng.usize(..2)], entity, components, values);
    field.subset = subset;
    field.samples = samples;
    field.time = rng.bool().then(|| rng.f64());
    field
}

/// Checks the promise from its wording, without the help of `FieldBounds`. `steps` give the ranges.
pub fn assert_within(original: &Mesh, restored: &Mesh, steps: &[Mesh], bound: FieldBound) {
    assert_eq!(original.fields().len(), restored.fields().len());
    for (field, back) in original.fields().iter().zip(restored.fields()) {
        assert_eq!(field.values.number_type(), back.values.number_type());
        let is_step = |other: &&Field| {
            other.name == field.name
                && (other.entity == Entity::Nodes) == (field.entity == Entity::Nodes)
        };
        for component in 0..field.components {
            let of = |field: &Field| (component..field.values.len()).step_by(field.components);
            let steps = steps
                .iter()
                .flat_map(Mesh::fields)
                .filter(is_step)
                .filter(|step| component < step.components);
            let finite = steps
                .flat_map(|step| of(step).map(|at| step.values.real(at)))
                .filter(|x| x.is_finite());
            let least = finite.clone().fold(f64::INFINITY, f64::min);
            let greatest = finite.fold(f64::NEG_INFINITY, f64::max);
            let allowed = match bound {
                FieldBound::Share(share) => {
                    (share * (greatest - least)).min(2.0 * share * f64::MAX)
                }
                other => other.number(),
            };
            for at in of(field).filter(|&at| field.values.bits(at) != back.values.bits(at)) {
                let [was, is] = [field, back].map(|field| field.values.real(at));
                assert!(field.values.number_type().unwrap().is_real() && allowed > 0.0);
                assert!(
                    (was - is).abs() <= allowed,
                    "{was:e} became {is:e}, not within {allowed:e}"
                );
                assert!((least..=greatest).contains(&is), "{is:e} left {least:e} to {greatest:e}");
                if let Values::F32(all) = &back.values {
                    let printed: f64 = all[at].to_string().parse().unwrap();
                    assert!((was - printed).abs() <= allowed, "{was:e} is printed as {printed:e}");
                }
            }
        }
    }
}

pub fn random_bound(rng: &mut Rng) -> FieldBound {
    let number = [0.0, 1e-322, 1e-44, 1e-16, 1e-7, 1e-5, 1e-3, 0.3, 2.0, 1e300][rng.usize(..10)];
    if rng.bool() { FieldBound::Share(number) } else { FieldBound::Absolute(number) }
}

#[test]
fn any_field_comes_back_exactly_or_within_its_bound() {
    for seed in 0..seeds(150) {
        println!("seed {seed}");
        let rng = &mut Rng::with_seed(seed);
        let mut mesh = irregular(rng.u32(2..5), rng);
        if seed % 7 == 0 {
            let places = [0.0, 0.0, 1.0, 1e-200, 1e200, f64::NAN];
            mesh.set_points(
                mesh.points().iter().map(|_| [places[rng.usize(..6)], 0.0, 0.0]).collect(),
            )
            .unwrap();
        }
        for _ in 0..rng.u32(1..5) {
            mesh.add_field(awkward_field(&mesh, rng)).unwrap();
        }
        assert!(restore(&compress(&mesh, &Options::default()).unwrap()) == mesh);
        let bound = random_bound(rng);
        let options = Options::default()
            .with_field_bounds(FieldBounds::default().with(None, bound))
            .with_verify(true);
        assert_within(
            &mesh,
            &restore(&compress(&mesh, &options).unwrap()),
            std::slice::from_ref(&mesh),
            bound,
        );
        compress(&mesh, &options.with_reorder(true)).unwrap();
    }
}

fn bits_a_value(mesh: &Mesh, options: &Options) -> f64 {
    let compressed = compress(mesh, &options.clone().with_verify(true)).unwrap();
    assert_eq!(inspect(compressed.bytes(), Limits::default()).unwrap().sizes, compressed.sizes());
    8.0 * compressed.sizes().fields as f64 / mesh.node_count() as f64
}

#[test]
fn a_smooth_field_is_predicted_through_the_mesh_and_others_from_it() {
    let rng = &mut Rng::with_seed(1);
    let mut mesh = irregular(14, rng);
    let mut order: Vec<u32> = (0..mesh.node_count() as u32).collect();
    rng.shuffle(&mut order);
    mesh.reorder_nodes(&order).unwrap();
    mesh.add_field(on_nodes(&mesh, "smooth", |point| wave(point, 0.0))).unwrap();
    let bounded = Options::default().with_field_error(1e-4);
    // Unpredicted, they would take 12 and 54 bits.
    assert!(bits_a_value(&mesh, &bounded) < 2.5);
    assert!(bits_a_value(&mesh, &Options::default()) < 44.0);
    assert!(bits_a_value(&mesh, &bounded.clone().with_reorder(true).with_bits(20)) < 2.5);

    mesh.take_fields();
    let noise = on_nodes(&mesh, "noise", |_| rng.f64());
    let scaled: Vec<f64> = noise.to_f64().iter().map(|x| 3.0 * x + 1.0).collect();
    mesh.add_field(noise).unwrap();
    let alone = bits_a_value(&mesh, &bounded);
    mesh.add_field(Field::new("scaled", Entity::Nodes, 1, scaled)).unwrap();
    assert!(bits_a_value(&mesh, &bounded) < alone + 2.0);
}

#[test]
fn a_named_bound_takes_the_place_of_the_general_one() {
    let mut mesh = irregular(5, &mut Rng::with_seed(1));
    for name in ["loose", "exact"] {
        mesh.add_field(on_nodes(&mesh, name, |point| wave(point, name.as_bytes()[0].into())))
            .unwrap();
    }
    let bounds = FieldBounds::default()
        .with(None, FieldBound::Share(0.01))
        .with(Some("exact"), FieldBound::Absolute(0.0));
    let compressed =
        compress(&mesh, &Options::default().with_field_bounds(bounds.clone())).unwrap();
    let restored = restore(&compressed);
    assert!(
        restored.field("exact") == mesh.field("exact")
            && restored.field("loose") != mesh.field("loose")
    );
    assert_eq!(inspect(compressed.bytes(), Limits::default()).unwrap().field_bounds, bounds);
}

#[test]
fn many_rows_are_cut_into_patches_and_wide_rows_take_part() {
    let rng = &mut Rng::with_seed(1);
    let points = (0..70_000).map(|_| [9.0 * rng.f64(), 9.0 * rng.f64(), 0.0]);
    let mut mesh = Mesh::new(2, points.collect()).unwrap();
    mesh.add_field(on_nodes(&mesh, "long", |point| wave(point, 0.0))).unwrap();
    let wide = mesh.points()[..100]
        .iter()
        .flat_map(|&point| (0..200).map(move |time| wave(point, time.into())));
    let mut wide = Field::new("wide", Entity::Nodes, 200, wide.collect::<Vec<_>>());
    wide.subset = Some((0..100).collect());
    mesh.add_field(wide).unwrap();
    assert!(bits_a_value(&mesh, &Options::default().with_field_error(1e-4)) < 2.0);
}
