//! The handedness of prisms, which VTK reversed in release 9.7 and no file states.

use crate::array::{Array, Numbers, integers, take};
use crate::layout::Layout;
use mesh_core::Losses;
use mesh_core::vector::{blend, determinant, sub};
use std::collections::BTreeMap;

/// Rows of a cell type and whether it is mirrored. It is written where the shapes would mislead.
const STATEMENT: &str = "meshwright:mirrored_prisms";
/// The cell types whose volume has the other sign in VTK before 9.7.
pub(crate) const REVERSED_TYPES: [u8; 2] = [13, 26];

/// Whether the prisms of each cell type are the mirror image of the model's.
pub(crate) type Mirrored = BTreeMap<u8, bool>;

/// Whether some of the prisms are negative at their centres, and none is positive.
pub(crate) fn look_mirrored<'a>(
    points: &[[f64; 3]],
    prisms: impl Iterator<Item = &'a [u32]>,
) -> bool {
    let mut is_any_negative = false;
    for nodes in prisms {
        let edge =
            |from: usize, to: usize| sub(points[nodes[to] as usize], points[nodes[from] as usize]);
        let sum = |a, b| blend(1.0, a, 1.0, b);
        let height = sum(sum(edge(0, 3), edge(1, 4)), edge(2, 5));
        let volume =
            determinant([sum(edge(0, 1), edge(3, 4)), sum(edge(0, 2), edge(3, 5)), height]);
        if volume > 0.0 {
            return false;
        }
        is_any_negative |= volume < 0.0;
    }
    is_any_negative
}

/// Takes what a file of ours states out of the arrays of the whole grid.
pub(crate) fn take_statement(whole: &mut Vec<Array>) -> Mirrored {
    let is_statement = |array: &Array| array.name == STATEMENT && integers(&array.values).is_some();
    let numbers = take(whole, is_statement).and_then(|array| integers(&array.values));
    let rows = numbers.as_deref().unwrap_or_default().as_chunks().0.iter();
    rows.map(|&[number, is_mirrored]| (number as u8, is_mirrored == 1)).collect()
}

/// The array that tells a reader the truth, if `looks` would not.
pub(crate) fn statement(looks: &Mirrored, layout: &Layout) -> Option<Array<Numbers<'static>>> {
    let misleading = looks.iter().filter(|&(&number, &look)| look != layout.mirrors(number));
    let rows: Vec<i32> =
        misleading.flat_map(|(&number, &look)| [number.into(), (!look).into()]).collect();
    (!rows.is_empty()).then(|| Array::new(STATEMENT, 2, rows))
}

/// Names the flag, unless the user or the input has settled on what VTK 9.7 expects.
pub(crate) fn advise(looks: &Mirrored, layout: &Layout, losses: &mut Losses) {
    let reversed = || REVERSED_TYPES.iter().filter(|number| looks.contains_key(number));
    if reversed().any(|number| !layout.prisms.contains_key(number)) {
        losses.note(
            "prisms are oriented for VTK 9.7 and later; for older VTK and meshio, use --mirror-prisms",
        );
    } else if !layout.are_prisms_chosen && looks.keys().any(|&number| layout.mirrors(number)) {
        losses.note(
            "prisms are mirrored, as they came; for VTK 9.7 and later, use --no-mirror-prisms",
        );
    }
}
