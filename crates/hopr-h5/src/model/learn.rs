//! Tells a file's habits from its tables. A wrong guess costs space, but never exactness.

use super::cells::partner;
use crate::build::{Connected, Mortars, side_number};
use crate::h5::{Array, Item, Padding};
use crate::header::narrow;
use crate::tables::fem::{self, Fem};
use crate::tables::{Flag, Habits, pairs, sorted_node_ids};
use crate::{Part, SideRole};
use mesh_core::{NumberType, Values};

pub(super) fn mortars(whole: &Part) -> Mortars {
    let mut mortars = Mortars::default();
    for side in whole.sides() {
        let (side, detail) = match side.role {
            SideRole::Big(mortar) => (side, mortar as usize),
            SideRole::SmallMaster(..) => partner(whole, &side).map_or((side, 0), |s| (s, s.flip())),
            _ => continue,
        };
        mortars.cells.push(side.element as u32);
        mortars.codes.push((side.local + 8 * detail) as u8);
    }
    mortars
}

pub(super) fn from_main_tables(whole: &Part, connected: &Connected, ids: Vec<i32>) -> Habits {
    let mut habits = Habits::default();
    habits.set(Flag::WideIntegers, whole.header.sides.item == Item::Number(NumberType::I64));
    if !ids.iter().copied().eq(1..=ids.len() as i32) {
        let is_sorted = ids == sorted_node_ids(&connected.volume.points);
        habits.set(Flag::SortedNodes, is_sorted);
        habits.ids = if is_sorted { Vec::new() } else { ids };
    }
    learn_sides(whole, connected, &mut habits);
    habits
}

pub(super) fn from_other_datasets(arrays: &[Array], connected: &Connected, habits: &mut Habits) {
    let dataset = |name| arrays.iter().find(|array| array.is_dataset(name));
    habits.set(Flag::Counter, dataset("ElemCounter").is_some());
    habits.set(Flag::Barycentres, dataset("ElemBarycenters").is_some());
    let ones = Array::dataset("ElemWeight", 1, vec![1.0f64; connected.volume.len()]);
    habits.set(Flag::UnitWeights, dataset("ElemWeight") == Some(&ones));
    let padding = dataset("BCNames").and_then(|names| names.text).map(|text| text.padding);
    habits.set(Flag::NullPaddedNames, padding == Some(Padding::Nulls));

    let integers = |name| {
        let values: &Values = &dataset(name)?.values;
        narrow(values.clone(), name).ok()
    };
    if let [Some(_), Some(a), Some(b), Some(c), Some(d)] = fem::DATASETS.map(integers)
        && let Some(fem) = Fem::new(connected)
        && let [_, vertex_uses, _, edge_uses] = fem.counts()
        && [b.len(), d.len()] == [2 * vertex_uses, 2 * edge_uses]
    {
        habits.set(Flag::Fem, true);
        habits.fem = trimmed(fem.learn([&a, &b, &c, &d]));
    }
}

fn learn_sides(whole: &Part, connected: &Connected, habits: &mut Habits) {
    let mut is_slave = vec![false; connected.network.sides.len()];
    let (mut plain_types, mut bare_rows, mut bilinear) = (false, true, Vec::new());
    for element in whole.elements() {
        let mut parts = if element.code / 10 == 11 { Habits::ELEMENT } else { 0 };
        for side in element.sides() {
            if let SideRole::SmallMaster(..) = side.role {
                bare_rows &= side.condition().is_none();
                continue;
            }
            plain_types |= matches!(side.columns[0], 3 | 4);
            parts |= u8::from(side.columns[0] == 14) << side.local;
            is_slave[side_number(element.index, side.local) as usize] = !side.is_master();
        }
        bilinear.push(parts);
    }
    let network = &connected.network;
    let mut small_sides = network.mortars.iter().flat_map(|mortar| mortar.small_sides());
    habits.set(
        Flag::BareMortarRows,
        bare_rows && small_sides.any(|&s| network.side(s).condition != 0),
    );
    habits.set(Flag::PlainSideTypes, plain_types && whole.degree() > 1);
    habits.bilinear = trimmed(bilinear);
    habits.masters =
        trimmed(pairs(network).map(|[side, _]| is_slave[side as usize].into()).collect());
}

/// Without the zeros at its end.
fn trimmed<T: Default + PartialEq>(mut list: Vec<T>) -> Vec<T> {
    list.truncate(list.iter().rposition(|item| *item != T::default()).map_or(0, |last| last + 1));
    list
}
