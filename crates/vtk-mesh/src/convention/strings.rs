//! Arrays of strings. On their way out they are bytes, with a 0 after each string as in XML.

use super::Packed;
use crate::array::Arrays;
use crate::usage::{Place, STRINGS, Usages};
use mesh_core::{Entity, Error, Feature, LossKind, Losses, Mesh, Values};

pub(super) fn pack(mesh: &Mesh, usages: &Usages, arrays: &mut Packed, losses: &mut Losses) {
    for strings in mesh.strings() {
        let name = strings.name;
        if strings
            .entity
            .is_some_and(|own| own != Entity::Nodes && mesh.count(own) != mesh.cell_count())
        {
            losses.record_dropped(Feature::Strings, "string array", [name]);
            continue;
        }
        if strings.values.iter().any(|text| text.contains('\0')) {
            let message = format!("the strings of {name:?} lose their null characters");
            losses.record(LossKind::Changed(Feature::Strings), message);
        }
        let ended =
            strings.values.iter().flat_map(|text| text.bytes().filter(|&b| b != 0).chain([0]));
        let place = strings.entity.map_or(Place::Whole, Place::of);
        let mut array = usages.array(place, name, strings.components, ended.collect::<Vec<u8>>());
        array.usage.type_name = STRINGS.into();
        arrays.at(place).push(array);
    }
}

pub(super) fn unpack(arrays: &mut Arrays, mesh: &mut Mesh) -> Result<(), Error> {
    for entity in [None, Some(Entity::Nodes), Some(Entity::Cells)] {
        let list = arrays.at(entity.map_or(Place::Whole, Place::of));
        for array in list.extract_if(.., |array| array.values.number_type().is_none()) {
            if let Values::Text(values) = array.values {
                mesh.add_strings(array.name, entity, array.components, values)?;
            }
        }
    }
    Ok(())
}
