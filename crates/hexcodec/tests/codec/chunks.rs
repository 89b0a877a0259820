//! Chunks that decode alone.

use crate::common::{Soup, seeds};
use crate::furnished::furnished;
use crate::shapes::Pieces;
use fastrand::Rng;
use hexcodec::container::{Excerpt, MeshDecoder, SectionReader};
use hexcodec::{Error, Options, Progress, compress, decompress};
use mesh_core::{Entity, Limits, Mesh};
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

fn chunk(bytes: &[u8], mesh: usize, chunk: usize) -> Result<Excerpt, Error> {
    MeshDecoder::default().excerpt(&SectionReader::open(bytes)?, mesh, &[chunk], Limits::default())
}

/// All that the excerpt says of a node or a cell is what the whole says.
fn assert_is_part_of(Excerpt { mesh, nodes, cells, .. }: &Excerpt, whole: &Mesh) {
    for (point, &node) in mesh.points().iter().zip(nodes) {
        assert_eq!(point.map(f64::to_bits), whole.points()[node as usize].map(f64::to_bits));
    }
    for (cell, &number) in mesh.cells().zip(cells) {
        let original = whole.cell(number as usize);
        assert_eq!((cell.kind, cell.label), (original.kind, original.label));
        assert!(cell.nodes.iter().map(|&node| &nodes[node as usize]).eq(original.nodes));
    }
    let numbers = |entity| if entity == Entity::Nodes { nodes } else { cells };
    for (group, original) in mesh.groups().iter().zip(whole.groups()) {
        let numbers = numbers(group.entity);
        let mut expected = original.members.clone();
        expected.retain(|member| numbers.contains(member));
        expected.sort_unstable();
        assert!(group.members.iter().map(|&member| numbers[member as usize]).eq(expected));
    }
    assert_eq!(
        (mesh.groups().len(), mesh.fields().len()),
        (whole.groups().len(), whole.fields().len())
    );
    for (field, original) in mesh.fields().iter().zip(whole.fields()) {
        if field.subset.is_none() && matches!(field.entity, Entity::Nodes | Entity::Cells) {
            assert_eq!(field.values, original.values.select(numbers(field.entity), field.width()));
        }
    }
}

#[test]
fn each_cell_is_in_one_chunk_that_decodes_alone() {
    let mut divided = 0;
    for seed in 0..seeds(60) {
        let mut rng = Rng::with_seed(seed);
        let mesh = if rng.bool() {
            furnished(&mut rng)
        } else {
            Pieces::random(&mut rng).mesh_with_data()
        };
        let options = Options::default()
            .with_block_size(mesh.cell_count() / 6 + 1)
            .with_reorder(seed % 3 == 0);
        let Ok(compressed) = compress(&mesh, &options.with_verify(true)) else {
            assert!(mesh.check_renumberable().is_err());
            continue;
        };
        let bytes = compressed.bytes();
        let whole = decompress(bytes, Limits::default()).unwrap();
        let file = SectionReader::open(bytes).unwrap();
        let section = file.only_mesh().unwrap();
        let Some(extents) = file.extents(section).unwrap() else { continue };
        divided += 1;
        let mut cells = Vec::new();
        for (number, extent) in extents.iter().enumerate() {
            let excerpt = chunk(bytes, section, number).unwrap();
            assert_is_part_of(&excerpt, &whole);
            assert_eq!(extent.count, excerpt.cells.len() as u64);
            assert!(excerpt.cells.iter().all(|&cell| extent.numbers.contains(&cell.into())));
            let [low, high] = extent.bounds;
            for (axis, &x) in
                excerpt.mesh.points().iter().flat_map(|point| point.iter().enumerate())
            {
                assert!(!x.is_finite() || f64::from(low[axis]) <= x && x <= high[axis].into());
            }
            for slab in 0..3 {
                let slab = excerpt.clone().slab(&[1, 3, 4], slab).unwrap();
                assert_is_part_of(&slab, &whole);
                cells.extend(slab.cells);
            }
        }
        cells.sort_unstable();
        assert!(cells.into_iter().eq(0..mesh.cell_count() as u32));
    }
    assert!(divided > 30, "{divided}");
}

#[test]
fn damage_to_one_chunk_leaves_the_others() {
    let mut rng = Rng::with_seed(1);
    let mut mesh = Soup::full([12; 3]).mesh();
    mesh.set_points(mesh.points().iter().map(|point| point.map(|x| x + 0.1 * rng.f64())).collect())
        .unwrap();
    let mut bytes = compress(&mesh, &Options::default().with_block_size(216)).unwrap().into_bytes();
    let section = SectionReader::open(&bytes).unwrap().only_mesh().unwrap();
    let at = bytes.len() * 7 / 16;
    bytes[at] ^= 1;
    let whole: Vec<_> = (0..8).filter(|&number| chunk(&bytes, section, number).is_ok()).collect();
    assert_eq!(whole, [0, 1, 2, 4, 5, 6, 7]);
}

#[test]
fn progress_counts_cells_and_can_cancel() {
    let mesh = Soup::full([8; 3]).mesh();
    let told = Arc::new(Mutex::new(Vec::new()));
    let log = told.clone();
    let progress = Progress::new(move |done, total| {
        log.lock().unwrap().push((done, total));
        ControlFlow::Continue(())
    });
    let options = Options::default().with_block_size(128);
    compress(&mesh, &options.clone().with_progress(progress)).unwrap();
    let told = told.lock().unwrap();
    assert!(told.len() == 4 && told.is_sorted() && told[3] == (512, 512), "{told:?}");
    let cancelled =
        compress(&mesh, &options.with_progress(Progress::new(|_, _| ControlFlow::Break(()))));
    assert!(matches!(cancelled, Err(Error::Cancelled)));
}
