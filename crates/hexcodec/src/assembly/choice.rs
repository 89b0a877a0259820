//! Which way a mesh of version 2 is coded: by the advancing front or as in version 1, and in whose
//! order.

use super::encode::{Encoded, HexCuts, Job};
use super::plan::FrontPlan;
use crate::connectivity::indexed::CornerCoder;
use crate::error::Error;
use crate::metadata::{Method, Order};
use crate::options::Profile;
use crate::report::Renumbering;
use crate::support::threads;
use arith_coder::Encoder;
use mesh_core::{CellBlock, CellKind, Mesh, Shape};
use std::num::NonZeroUsize;

/// This many cells are listed on trial. A mesh with no more is always coded both ways.
const TRIAL_CELLS: usize = 1024;

/// Where a listed cell takes more bits than this for each corner, the front wins.
const MAX_LISTED_BITS: u64 = 2;

/// What is kept of the last mesh, so that one with the same cells gets the same streams for them.
#[derive(Default)]
pub(crate) struct Memory {
    hex_cuts: HexCuts,
    last: Option<(Likeness, Way)>,
}

/// All that the coding of cells depends on, but for the points.
#[derive(PartialEq)]
struct Likeness {
    blocks: Vec<(CellKind, Vec<u32>)>,
    nodes: [usize; 2],
    options: (Profile, bool, Option<NonZeroUsize>),
    keeps_corners: bool,
}

impl Likeness {
    fn of(mesh: &Mesh, job: &Job) -> Self {
        let options = job.options;
        Self {
            blocks: mesh
                .blocks()
                .iter()
                .map(|block| (block.kind(), block.nodes().to_vec()))
                .collect(),
            nodes: [mesh.node_count(), mesh.space_dimension()],
            options: (options.profile, options.reorder, options.block_size),
            keeps_corners: options.reorder && job.keeps_corners,
        }
    }
}

enum Way {
    Front(FrontPlan),
    /// Hexahedra in chunks, and all other cells listed.
    Listed {
        reorder: bool,
    },
}

impl Way {
    fn encode<'a>(
        &self,
        job: &Job,
        mesh: &'a Mesh,
        hex_cuts: Option<&mut HexCuts>,
    ) -> Result<Encoded<'a>, Error> {
        match self {
            Self::Front(plan) => job.encode_front(mesh, plan),
            Self::Listed { reorder } => job.encode_listed(mesh, *reorder, hex_cuts),
        }
    }
}

/// Codes a mesh in each way that may be the smallest, and keeps that of the least `cost`.
pub(crate) fn encode<'a>(
    mesh: &'a Mesh,
    job: &Job,
    memory: Option<&mut Memory>,
    cost: impl Fn(&Encoded) -> u64,
) -> Result<Encoded<'a>, Error> {
    let Some(Memory { hex_cuts, last }) = memory else {
        return Ok(smallest(job, mesh, None, cost)?.0);
    };
    let likeness = Likeness::of(mesh, job);
    if let Some((_, way)) = last.as_ref().filter(|(known, _)| *known == likeness) {
        return encode_by(job, mesh, way, Some(hex_cuts));
    }
    *last = None;
    let (encoded, way) = smallest(job, mesh, Some(hex_cuts), cost)?;
    *last = Some((likeness, way));
    Ok(encoded)
}

fn smallest<'a>(
    job: &Job,
    mesh: &'a Mesh,
    mut hex_cuts: Option<&mut HexCuts>,
    cost: impl Fn(&Encoded) -> u64,
) -> Result<(Encoded<'a>, Way), Error> {
    let main = |block: &&CellBlock| {
        !block.is_empty() && block.kind().shape().dimension() == mesh.dimension()
    };
    let main: Vec<&CellBlock> = mesh.blocks().iter().filter(main).collect();
    let tries_front = job.options.profile == Profile::Default
        && job.header(mesh, Method::Front, Order::File).suits_front()
        && main.iter().any(|block| block.kind().shape() != Shape::Hex);
    let tries_listing = || !tries_front || listing_may_win(mesh, &main);
    let mut best: Option<(Encoded, Way)> = None;
    for reorder in [true, false].into_iter().skip(usize::from(!job.options.reorder)) {
        // Renumbering costs hexahedra nothing, unless there is more than their corners and points.
        if !tries_front && best.as_ref().is_some_and(|(encoded, _)| encoded.has_only_chunks()) {
            break;
        }
        let cuts = hex_cuts.as_deref_mut();
        let by = |way: Way, cuts| encode_by(job, mesh, &way, cuts).map(|encoded| (encoded, way));
        let (front, listed) = threads::join(
            if tries_front { mesh.cell_count() } else { 0 },
            || tries_front.then(|| by(Way::Front(job.plan(mesh, reorder)), None)),
            || tries_listing().then(|| by(Way::Listed { reorder }, cuts)),
        );
        for result in listed.into_iter().chain(front) {
            let (encoded, way) = result?;
            if best.as_ref().is_none_or(|(best, _)| cost(&encoded) < cost(best)) {
                best = Some((encoded, way));
            }
        }
    }
    Ok(best.expect("one way is always tried"))
}

fn encode_by<'a>(
    job: &Job,
    mesh: &'a Mesh,
    way: &Way,
    hex_cuts: Option<&mut HexCuts>,
) -> Result<Encoded<'a>, Error> {
    let reorders = match way {
        Way::Front(plan) => plan.order != Order::File,
        Way::Listed { reorder } => *reorder,
    };
    if reorders || !job.options.reorder {
        return way.encode(job, mesh, hex_cuts);
    }
    // The file's order is the better one, but its ids are given up all the same.
    let renumbering = Renumbering::identity(mesh);
    if mesh.node_ids().is_none() && mesh.cell_ids().is_none() {
        return Ok(way.encode(job, mesh, hex_cuts)?.renumbered(renumbering));
    }
    Ok(way.encode(job, &renumbering.apply(mesh)?, hex_cuts)?.into_owned().renumbered(renumbering))
}

/// Listing wins on small meshes, among many hexahedra, and where the numbering is regular.
fn listing_may_win(mesh: &Mesh, main: &[&CellBlock]) -> bool {
    let Some(largest) = main.iter().max_by_key(|block| block.len()) else { return true };
    let shape = largest.kind().shape();
    if largest.len() <= TRIAL_CELLS || shape == Shape::Hex {
        return true;
    }
    let mut coder = CornerCoder::new(mesh.node_count());
    let mut encoder = Encoder::new();
    let mut corners = vec![0; shape.corner_count()];
    for row in ((largest.len() - TRIAL_CELLS) / 2..).take(TRIAL_CELLS) {
        corners.copy_from_slice(&largest.row(row)[..shape.corner_count()]);
        coder.code(&mut encoder, shape, &mut corners);
    }
    encoder.bits() <= MAX_LISTED_BITS * (TRIAL_CELLS * corners.len()) as u64
}
