//! Time series: as the fields of one mesh, and as successive meshes.

use crate::common::{restore, seeds};
use crate::fields::{assert_within, awkward_field, irregular, on_nodes, random_bound, wave};
use fastrand::Rng;
use hexcodec::container::{
    FieldSelector, Kind, MeshCoder, MeshDecoder, SectionReader, SectionWriter,
};
use hexcodec::{Options, Sizes, compress};
use mesh_core::{Column, Entity, Field, FieldBound, FieldBounds, Limits, Mesh, Table};
use std::io::Cursor;

struct Stored {
    bytes: Vec<u8>,
    sections: Vec<usize>,
    sizes: Vec<Sizes>,
    decoded: Vec<Mesh>,
}

fn store(steps: &[Mesh], options: Options) -> Stored {
    let mut bounds = options.field_bounds.clone();
    for step in steps {
        bounds.observe(step);
    }
    let options = options.with_field_bounds(bounds);
    let mut file = SectionWriter::new(Box::new(Cursor::new(Vec::new())));
    let mut coder = MeshCoder::for_many();
    let mut stored = Stored { bytes: vec![], sections: vec![], sizes: vec![], decoded: vec![] };
    for step in steps {
        let coded = coder.code(step, &options).unwrap();
        let (section, sizes) = coder.store(&coded, &mut file).unwrap();
        stored.sections.push(section);
        stored.sizes.push(sizes);
        stored.decoded.push(coded.decoded());
    }
    file.finish(None, false, &mut stored.bytes).unwrap();
    stored
}

/// A rough field that changes smoothly, with the time in a table.
fn series(count: u32) -> Vec<Mesh> {
    let rng = &mut Rng::with_seed(1);
    let mesh = irregular(5, rng);
    let step = |time: u32| {
        let rng = &mut Rng::with_seed(2);
        let mut step = mesh.clone();
        step.add_field(Field::new(
            "id",
            Entity::Nodes,
            1,
            (0..mesh.node_count() as i32).collect::<Vec<_>>(),
        ))
        .unwrap();
        step.add_field(on_nodes(&mesh, "p", |point| rng.f64() * wave(point, time.into()))).unwrap();
        step.add_table(Table::new("test/Time", vec![Column::new("t", 1, vec![f64::from(time)])]))
            .unwrap();
        step
    };
    (0..count).map(step).collect()
}

#[test]
fn any_series_comes_back_in_any_order() {
    for seed in 0..seeds(40) {
        println!("seed {seed}");
        let rng = &mut Rng::with_seed(seed);
        let mut pieces = [3, 4].map(|side| irregular(side, rng));
        let mut steps = Vec::new();
        for _ in 0..rng.u32(2..24) {
            let mesh = &mut pieces[usize::from(rng.u8(..4) == 0)];
            for mut field in mesh.take_fields().into_iter().take(3) {
                if let mesh_core::Values::F64(all) = &mut field.values {
                    let factor = [1.0, 0.99, 1.3][rng.usize(..3)];
                    *all = all.iter().map(|x| x * factor).collect();
                }
                if rng.u8(..8) > 0 {
                    mesh.add_field(field).unwrap();
                }
            }
            match rng.u8(..6) {
                0 => mesh
                    .set_points(mesh.points().iter().map(|point| point.map(|x| 1.01 * x)).collect())
                    .unwrap(),
                1 => mesh.set_comments(vec![rng.u8(..).to_string()]),
                2 | 3 => {}
                _ => mesh.add_field(awkward_field(mesh, rng)).unwrap(),
            }
            steps.push(mesh.clone());
        }
        let bound = if seed % 3 == 0 { FieldBound::Share(0.0) } else { random_bound(rng) };
        let stored = store(
            &steps,
            Options::default().with_field_bounds(FieldBounds::default().with(None, bound)),
        );
        let file = SectionReader::open(&stored.bytes).unwrap();
        let mut decoder = MeshDecoder::default();
        for step in (0..steps.len()).chain((0..4).map(|_| rng.usize(..steps.len()))) {
            let restored = decoder.mesh(&file, stored.sections[step], Limits::default()).unwrap();
            assert!(restored == stored.decoded[step], "step {step}");
            assert!(bound.number() > 0.0 || restored == steps[step], "step {step}");
            assert_within(&steps[step], &restored, &steps, bound);
        }
    }
}

#[test]
fn steps_are_predicted_from_earlier_ones_but_for_every_sixteenth() {
    let steps = series(34);
    let stored = store(&steps, Options::default().with_field_error(1e-5));
    let costs: Vec<usize> = stored.sizes.iter().map(|sizes| sizes.fields).collect();
    for (step, &cost) in costs.iter().enumerate() {
        assert!(step % 16 != 0 || cost > 300, "{costs:?}");
        assert!(step % 16 < 4 || cost < costs[0] / 2, "{costs:?}");
    }
    assert!(stored.sizes[1..].iter().all(|sizes| sizes.total() < sizes.fields + 60));

    let mut in_one = steps[0].clone();
    in_one.take_fields();
    for step in &steps {
        in_one.add_field(step.fields()[1].clone()).unwrap();
    }
    let compressed = compress(&in_one, &Options::default().with_field_error(1e-5)).unwrap();
    assert_eq!(compressed.sizes().fields, costs.iter().sum());
    assert_within(&in_one, &restore(&compressed), &steps, FieldBound::Share(1e-5));
}

#[test]
fn a_step_among_the_fields_of_one_mesh_takes_the_memory_of_one() {
    let steps = series(1);
    let mut mesh = steps[0].clone();
    mesh.take_fields();
    for step in 0..1500 {
        let mut field = steps[0].fields()[1].clone();
        field.step = Some(step);
        mesh.add_field(field).unwrap();
    }
    let compressed = compress(&mesh, &Options::default()).unwrap();
    let limits = Limits::new(2 << 20);
    assert!(hexcodec::decompress(compressed.bytes(), limits).is_err());
    let mut selector = FieldSelector::open(compressed.bytes(), limits).unwrap().unwrap();
    assert_eq!(selector.fields().nth(70), Some(("p", None, Some(70))));
    assert_eq!(selector.mesh(|field| field == 70).unwrap().fields(), &mesh.fields()[70..71]);
}

#[test]
fn the_check_of_a_step_covers_what_it_needs_and_no_more() {
    let stored = store(&series(18), Options::default());
    let whole = SectionReader::open(&stored.bytes).unwrap();
    for kind in [Kind::Step, Kind::Part, Kind::Stream] {
        for number in whole.of_kind(kind).step_by(3) {
            let section = whole.section(number, kind).unwrap();
            let mut bytes = stored.bytes.clone();
            bytes[section.as_ptr().addr() - stored.bytes.as_ptr().addr()] ^= 1;
            let file = SectionReader::open(&bytes).unwrap();
            let is_lost = |&section: &usize| {
                let is_lost = file.check_mesh(section).is_err();
                assert_eq!(is_lost, file.mesh(section, Limits::default()).is_err());
                is_lost
            };
            let lost: Vec<usize> =
                (0..18).filter(|&step| is_lost(&stored.sections[step])).collect();
            match stored.sections.iter().position(|&section| section == number) {
                Some(step) => {
                    assert_eq!(lost, (step..(step / 16 * 16 + 16).min(18)).collect::<Vec<_>>())
                }
                None => assert!(!lost.is_empty()),
            }
        }
    }
}

#[test]
fn changed_steps_with_right_checksums_give_an_error_or_a_mesh() {
    let rng = &mut Rng::with_seed(1);
    let mut steps = series(3);
    let awkward = [(); 3].map(|()| awkward_field(&steps[0], rng));
    for (step, (number, field)) in
        (0..3).flat_map(|step| awkward.iter().enumerate().map(move |field| (step, field)))
    {
        let mut field = field.clone();
        field.name = number.to_string();
        steps[step].add_field(field).unwrap();
    }
    let mut refused = 0;
    for options in [Options::default(), Options::default().with_field_error(1e-3)] {
        let stored = store(&steps, options);
        let whole = SectionReader::open(&stored.bytes).unwrap();
        let sections = (0..).map_while(|number| {
            [Kind::Step, Kind::Part, Kind::Stream]
                .into_iter()
                .find_map(|kind| Some((kind, whole.section(number, kind).ok()?)))
        });
        for _ in 0..seeds(400) {
            let victim = rng.usize(stored.sections[0] - 1..=stored.sections[2]);
            let mut file = SectionWriter::new(Box::new(Cursor::new(Vec::new())));
            for (number, (kind, section)) in sections.clone().enumerate() {
                let mut section = section.to_vec();
                if number == victim {
                    let reach = section.len().min([40, usize::MAX][rng.usize(..2)]);
                    section[rng.usize(..reach)] = rng.u8(..);
                }
                file.add(kind, &section).unwrap();
            }
            let mut bytes = Vec::new();
            file.finish(None, false, &mut bytes).unwrap();
            let mesh =
                SectionReader::open(&bytes).unwrap().mesh(stored.sections[2], Limits::new(1 << 24));
            refused += u64::from(mesh.is_err());
        }
        assert!(whole.mesh(stored.sections[2], Limits::new(1 << 24)).is_ok());
        assert!(whole.mesh(stored.sections[2], Limits::new(1 << 18)).is_err());
    }
    assert!(refused > seeds(400));
}

/// Also run without vector instructions.
#[test]
fn the_bytes_are_the_same_on_every_platform() {
    let checksum = |options: Options| {
        let stored = store(&series(5), options);
        let file = SectionReader::open(&stored.bytes).unwrap();
        let last = file.section(stored.sections[4], Kind::Step).unwrap();
        crc32fast::hash(&last[last.len() - stored.sizes[4].fields..])
    };
    let checksums = [Options::default(), Options::default().with_field_error(1e-4)].map(checksum);
    assert_eq!(checksums, [3_046_696_690, 3_969_621_538]);
}
